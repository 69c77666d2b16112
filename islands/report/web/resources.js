// Each resource's use against its capacity, under the Gantt chart and on its time axis.

const RESOURCES_A_PAGE = 8;
const RESOURCE_PIXELS = 68;

function resourcePages(plan) {
  const pages = Array.from({ length: Math.ceil(plan.resources.length / RESOURCES_A_PAGE) });
  return pages.map((_, page) => plan.resources.slice(page * RESOURCES_A_PAGE, (page + 1) * RESOURCES_A_PAGE));
}

function useOf(plan, { users, demands, parts }) {
  const changes = new Map();
  const change = (time, by) => changes.set(time, (changes.get(time) ?? 0) + by);
  users.forEach((task, place) => (change(plan.from[task], demands[place]), change(plan.to[task], -demands[place])));
  const x = [...changes.keys()].sort((a, b) => a - b);
  let use = 0;
  return { x, y: x.map((time) => (use += changes.get(time)) / parts) };
}

async function drawResources(plan, resources, gantt) {
  const margin = { ...gantt.margin, t: 8, b: 40 };
  const layout = {
    height: RESOURCE_PIXELS * resources.length + margin.t + margin.b, margin, shapes: plan.daysOff(), annotations: [],
    xaxis: { ...plan.axis(gantt.times), anchor: "free", position: 0 },
  };
  const traces = resources.flatMap((resource, place) => {
    const [suffix, share] = [place ? place + 1 : "", 1 / resources.length];
    const domain = [Math.max(1 - (place + 1) * share, 0), 1 - (place + 0.22) * share];
    const most = highest(resource.capacity) || 1;
    layout[`yaxis${suffix}`] = { ...AXIS, domain, range: [0, 1.08 * most], tickvals: [0, most], fixedrange: true, showgrid: false, showline: false, zeroline: true, zerolinecolor: LINE, tickfont: { size: 10, color: SOFT } };
    const text = plain(shortened(resource.name, Math.floor((margin.l - 36) / 6.5)));
    layout.annotations.push({ text, xref: "paper", yref: "paper", x: 0, y: (domain[0] + domain[1]) / 2, xanchor: "right", yanchor: "middle", xshift: -28, showarrow: false });
    const steps = { mode: "lines", yaxis: `y${suffix}` };
    const since = resource.since.map((time) => time * plan.step);
    const capacity = { x: [...since, Math.max(gantt.times[1], since.at(-1))], y: [...resource.capacity, resource.capacity.at(-1)] };
    return [
      { ...steps, ...useOf(plan, resource), fill: "tozeroy", fillcolor: colour("use"), line: { shape: "hv", width: 1, color: colour("task") }, hovertemplate: "%{y} in use<extra></extra>" },
      { ...steps, ...capacity, line: { shape: "hv", width: 1.2, dash: "dot", color: INK }, hovertemplate: "capacity %{y}<extra></extra>" },
    ];
  });
  const chart = await draw("resources", traces, layout);
  follow(plan, gantt.chart, chart);
  return chart;
}
