// The Gantt chart. A long one is fitted into a screen, and names its tasks once it is zoomed far enough.

const ROW_PIXELS = 22;
const LABEL_PIXELS = 13; // that a row needs for its name
const TIGHT_PIXELS = 15; // for a row, from ROOMY_ROWS on
const ROOMY_ROWS = 50;
const ROWS_IN_FULL = 150;
const OVERVIEW_PIXELS = 700;
const LABEL_LETTERS = 38;

// Each project's heading, then its sections in the order of the file, with their tasks by start.
function ganttRows(plan, only) {
  const groups = [...plan.projects, { name: "In no project", due: null }].map((project) => ({ ...project, tasks: [] }));
  plan.ids.forEach((_, task) => groups[plan.projectOf[task]].tasks.push(task));
  const heading = (name, tasks, more) => ({ name, from: lowest(tasks.map((task) => plan.from[task])), to: highest(tasks.map((task) => plan.to[task])), ...more });
  const rows = [];
  for (const { name, due, tasks } of groups.filter((group, place) => group.tasks.length && (only ?? place) === place)) {
    if (plan.projects.length > 1 || due !== null) rows.push(heading(/^\d+$/.test(name) ? `Project ${name}` : name, tasks, { due, isProject: true, opens: true }));
    const sections = [];
    for (const task of tasks) {
      if (sections.at(-1)?.section !== plan.sections[task]) sections.push({ section: plan.sections[task], members: [] });
      sections.at(-1).members.push(task);
    }
    for (const { section, members } of sections) {
      const first = rows.length;
      if (section) rows.push(heading(section, members, { due: null }));
      members.sort((a, b) => plan.from[a] - plan.from[b] || plan.to[a] - plan.to[b]);
      for (const task of members) rows.push({ task, name: plan.label(task), from: plan.from[task], to: plan.to[task] });
      rows[first].opens = !rows[first - 1]?.isProject;
    }
  }
  return rows.map((row, y) => ({ ...row, y, isHeading: row.task === undefined }));
}

function ganttTraces(plan, rows) {
  const needs = plan.ids.map(() => []);
  for (const { name, users, demands, parts } of plan.resources) {
    users.forEach((task, place) => needs[task].push(`${number(demands[place] / parts)} × ${plain(name)}`));
  }
  const about = ({ task, name, isHeading }) => {
    if (isHeading) return `<b>${plain(name)}</b>`;
    const when = `${plan.times(task).join(" to ")}, ${plan.span(plan.durations[task])}`;
    return [`<b>${plain(shortened(name, 120))}</b> (${plain(plan.ids[task])})`, when, ...needs[task].slice(0, 8)].join("<br>");
  };
  const common = (some) => ({ y: some.map((row) => row.y), hovertext: some.map(about), hoverinfo: "text" });
  const crowded = rows.length > ROWS_IN_FULL;
  const bars = (some, color, width) => ({
    ...common(some), type: "bar", orientation: "h", width,
    base: some.map((row) => row.from), x: some.map((row) => row.to - row.from),
    marker: { color, line: { color, width: crowded ? 1 : 0 } }, // an outline keeps the thinnest in sight
  });
  const marks = (some, at, symbol, color) => ({ ...common(some), mode: "markers", x: some.map(at), marker: { symbol, color, size: crowded ? 6 : 11 }, cliponaxis: true });
  const tasks = rows.filter((row) => !row.isHeading && plan.durations[row.task]);
  const milestones = rows.filter((row) => !row.isHeading && !plan.durations[row.task]);
  const dues = rows.filter((row) => row.isHeading && row.due !== null);
  const isCritical = (row) => plan.critical.has(row.task);
  return [
    bars(tasks.filter((row) => !isCritical(row)), colour("task"), 0.62),
    bars(tasks.filter(isCritical), colour("critical"), 0.62),
    bars(rows.filter((row) => row.isProject), INK, 0.26),
    bars(rows.filter((row) => row.isHeading && !row.isProject), SOFT, 0.16),
    marks(milestones, (row) => row.from, "diamond", INK),
    { ...marks(dues, (row) => row.due * plan.step, "triangle-down", INK), hovertext: dues.map((row) => `${plain(row.name)} is due`) },
  ];
}

// All names in the range if they fit, or else those of the headings that do.
function rowLabels(rows, [bottom, top], pixels) {
  const seen = rows.filter((row) => row.y >= top && row.y <= bottom);
  const apart = (LABEL_PIXELS * (bottom - top)) / pixels;
  const hasProjects = seen.some((row) => row.isProject);
  let last = -Infinity;
  const named = seen.filter((row) => {
    const wanted = apart <= 1 || !rows[0].isHeading || (hasProjects ? row.isProject : row.isHeading);
    return wanted && row.y - last >= apart && ((last = row.y), true);
  });
  const label = (row) => (row.isHeading ? `<b>${plain(shortened(row.name, LABEL_LETTERS))}</b>` : plain(shortened(row.name, LABEL_LETTERS)));
  return { tickvals: named.map((row) => row.y), ticktext: named.map(label) };
}

function dividers(rows) {
  const path = rows.filter((row) => row.y && (rows.length > ROWS_IN_FULL ? row.isProject : row.opens)).map((row) => `M0,${row.y - 0.5}H1`).join("");
  return path ? [{ type: "path", path, xref: "paper", layer: "below", line: { width: 1, color: "#cfd7de" } }] : [];
}

async function drawGantt(plan, only) {
  const rows = ganttRows(plan, only);
  const pixels = rows.length > ROWS_IN_FULL ? OVERVIEW_PIXELS : Math.max(ROW_PIXELS * Math.min(Math.max(rows.length, 3), ROOMY_ROWS), TIGHT_PIXELS * rows.length);
  const begin = lowest(rows.map((row) => row.from));
  const end = highest(rows.map((row) => Math.max(row.to, row.due ? row.due * plan.step : row.to)));
  const border = 0.012 * (end - begin) || plan.step;
  const rim = Math.max(0.6, (8 * rows.length) / pixels); // rows that a mark at the edge needs
  const [times, all] = [[begin - border, end + border], [rows.length - 1 + rim, -rim]];
  const letters = Math.min(highest(rows.map((row) => row.name.length)), LABEL_LETTERS);
  const margin = { l: Math.min(Math.max(7 * letters + 20, 150), 0.4 * byId("gantt").clientWidth), r: 16, t: 62, b: 4 };
  const layout = {
    height: pixels + margin.t + margin.b, margin, barmode: "overlay", shapes: [...plan.daysOff(), ...dividers(rows)],
    xaxis: { ...plan.axis(times), side: "top", title: { text: plan.dated ? "" : plan.unit, standoff: 4 } },
    yaxis: { ...AXIS, ...rowLabels(rows, all, pixels), range: [...all], showgrid: false, ticklabelstandoff: 8, fixedrange: rows.length <= ROWS_IN_FULL },
  };
  const chart = await draw("gantt", ganttTraces(plan, rows), layout, ["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]);
  chart.on("plotly_relayout", () => {
    const { tickvals, ticktext } = rowLabels(rows, chart.layout.yaxis.range, pixels);
    if (String(tickvals) !== String(chart.layout.yaxis.tickvals)) Plotly.relayout(chart, { "yaxis.tickvals": tickvals, "yaxis.ticktext": ticktext });
  });
  return { chart, margin, times };
}
