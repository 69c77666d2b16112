// A plan: its figures, its charts on one time axis, and the chain that sets its end.

const DAY = 86400000;
const MONDAY = "2001-01-01";
const DATES = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });
const written = new Map(); // formatting a date is slow, and a large plan repeats each many times
const dateOf = (day) => written.get(day) ?? written.set(day, DATES.format(day * DAY).replace(",", "")).get(day);

class Plan {
  constructor(problem, plan) {
    Object.assign(this, problem, plan);
    this.step = this.dated ? DAY : 1; // of the axis, for one of the data
    this.finishes = this.starts.map((start, task) => start + this.durations[task]);
    // Rounded, so that sums of thirds meet.
    const onAxis = (time) => Math.round(time * this.step * 1e6) / 1e6;
    this.from = (this.dated?.from ?? this.starts).map(onAxis);
    this.to = (this.dated?.to ?? this.finishes).map(onAxis);
    this.critical = new Set(this.chain.map(([task]) => task));
  }

  label(task) {
    return this.names[task] || this.ids[task];
  }

  fullLabel(task) {
    const project = this.projects.length > 1 && this.projects[this.projectOf[task]]?.name;
    const label = this.label(task);
    return [!label.startsWith(`${project}:`) && project, this.sections[task], label].filter(Boolean).join(" / ");
  }

  span(time) {
    return counted(time, this.unit.slice(0, -1));
  }

  times(task) {
    if (!this.dated) return [this.starts[task], this.finishes[task]].map(number);
    return [this.dated.first[task], this.dated.last[task]].map(dateOf);
  }

  axis(range) {
    const kind = this.dated ? { type: "date", tickformatstops: DATE_TICKS, tick0: MONDAY, dtick: 7 * DAY } : { type: "linear" };
    return { ...AXIS, ...kind, range: [...range], tickmode: this.tickMode(range), showgrid: true, nticks: 16, tickangle: 0 };
  }

  // Left alone, Plotly marks weeks on Sundays.
  tickMode(range) {
    const [begin, end] = range.map((time) => (typeof time === "string" ? Date.parse(time.slice(0, 10)) : time));
    return this.dated && end - begin > 20 * DAY && end - begin < 130 * DAY ? "linear" : "auto";
  }

  daysOff() {
    const corners = (day) => `M${day * DAY},0H${(day + 1) * DAY}V1H${day * DAY}Z`;
    const path = (this.dated?.off ?? []).map(corners).join("");
    return path ? [{ type: "path", path, yref: "paper", layer: "below", fillcolor: "#f1f3f5", line: { width: 0 } }] : [];
  }
}

const DATE_TICKS = [
  { dtickrange: [null, DAY / 2], value: "%-d %b, %H:%M" },
  { dtickrange: [DAY / 2, 20 * DAY], value: "%-d %b\n%Y" },
  { dtickrange: [20 * DAY, null], value: "%b\n%Y" },
];

async function showPlan(plan) {
  const figure = ([label, ...values]) => element("div", {}, element("dt", {}, label), ...values.map((each) => element("dd", {}, each)));
  byId("figures").replaceChildren(...plan.figures.map(figure));
  byId("due-key").hidden = plan.projects.every((project) => project.due === null);
  byId("resource-part").hidden = !plan.resources.length;
  showChain(plan);

  let gantt;
  const pages = resourcePages(plan);
  const showResources = async () => {
    if (!pages.length) return;
    const chart = await drawResources(plan, pages[byId("resource-page").selectedIndex], gantt);
    chart.on("plotly_relayout", () => follow(plan, chart, gantt.chart));
  };
  const showProject = async (choice) => {
    gantt = await drawGantt(plan, choice ? choice - 1 : null);
    gantt.chart.on("plotly_relayout", () => follow(plan, gantt.chart, pages.length && byId("resources")));
    await showResources();
  };
  const names = plan.projects.length > 1 ? plan.projects.map((project) => project.name) : [];
  fillChoice("project", ["All projects", ...names], showProject);
  fillChoice("resource-page", pages.map((page) => page.map((resource) => resource.name).join(", ")), showResources);
  await showProject(0);
}

// Gives both charts the leader's range of time, and the ticks that suit it.
function follow(plan, leader, follower) {
  const range = [...leader.layout.xaxis.range];
  const tickmode = plan.tickMode(range);
  for (const chart of [follower, leader].filter(Boolean)) {
    const axis = chart.layout.xaxis;
    if (String(axis.range) === String(range) && axis.tickmode === tickmode) continue;
    const { tick0, dtick } = tickmode === "linear" ? plan.axis(range) : {};
    Plotly.relayout(chart, { "xaxis.range": [...range], "xaxis.tickmode": tickmode, ...(tick0 && { "xaxis.tick0": tick0, "xaxis.dtick": dtick }) });
  }
}

function showChain(plan) {
  const reason = ([task, cause, behind, resource, link]) => {
    const name = plan.resources[resource]?.name;
    const alike = plan.projectOf[task] === plan.projectOf[behind] && plan.sections[task] === plan.sections[behind];
    const other = behind === null ? "" : alike ? plan.label(behind) : plan.fullLabel(behind);
    const [tag, words] = {
      start: ["start", "Starts with the plan"],
      fixed: ["date", "Its start is fixed"],
      release: ["date", "It may not start earlier"],
      link: ["link", link ? `${other} (${link})` : other],
      resource: ["resource", `${name}, in use for ${other}`],
      capacity: ["resource", `${name}, whose capacity rises then`],
      nothing: ["choice", "No link or resource: the search placed it here"],
    }[cause];
    return element("span", {}, element("span", { className: `tag ${cause}` }, tag), words);
  };
  const cellsOf = (wait) => [plan.ids[wait[0]], plan.fullLabel(wait[0]), ...plan.times(wait[0]), reason(wait)];
  fillTable("chain", ["ID", "Task", "#Start", "#Finish", "Waited for"], plan.chain, cellsOf);
}
