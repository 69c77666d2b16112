// How the search went: each island's best and diversity, and the migrations before each new best.

const ISLANDS_IN_LEGEND = 7; // with more, the islands of a variant share a colour

async function showSearch({ summary, objective, islands, migrants: [arrived, accepted], records }, unit) {
  byId("search-summary").textContent = summary + (islands.length ? " Each island is a genetic algorithm; they trade good schedules as migrants." : "");
  byId("search").hidden = !islands.length;
  if (!islands.length) return;

  const nameOf = new Map(islands.map((island) => [island.number, `${island.number}: ${island.variant}`]));
  const groupOf = (island) => (islands.length > ISLANDS_IN_LEGEND ? island.variant : nameOf.get(island.number));
  const groups = islands.map(groupOf);
  const lines = (key, shape) => islands.map((island, place) => ({
    x: island[key][0], y: island[key][1], mode: island[key][0].length > 1 ? "lines" : "markers",
    name: plain(groups[place]), legendgroup: groups[place], showlegend: groups.indexOf(groups[place]) === place,
    line: { shape, width: 1.8, color: PALETTE[[...new Set(groups)].indexOf(groups[place]) % PALETTE.length] },
  }));
  const layout = (title) => ({
    height: 300, margin: { l: 56, r: 10, t: 30, b: 44 }, showlegend: true, legend: { orientation: "h", y: 1, yanchor: "bottom" },
    xaxis: { ...AXIS, title: { text: "seconds" }, rangemode: "tozero" }, yaxis: { ...AXIS, title: { text: title } },
  });

  const helped = records.filter(([, , , taken]) => taken.length);
  const stars = { x: helped.map(([seconds]) => seconds), y: helped.map(([, , best]) => best), name: "new best after migrants", mode: "markers", marker: { symbol: "star", size: 10, color: INK } };
  byId("migration-summary").textContent = !arrived ? "There were no migrations in this run." :
    `Islands took ${number(accepted)} of ${counted(arrived, "migrant")}. Of ${counted(records.length, "new best schedule")}, ${number(helped.length)} ` +
    "came in the epoch right after their island took some. That suggests a cause, and does not prove it.";
  const cellsOf = ([seconds, island, best, taken]) => [
    number(seconds), number(best), nameOf.get(island), taken.map(([source, value]) => `${number(value)} from ${nameOf.get(source) ?? source}`).join("; "),
  ];
  fillTable("migrations", ["#Seconds", "#New best", "On island", "Migrants just taken"], helped, cellsOf);
  await draw("best", [...lines("best", "hv"), stars], layout(objective === "makespan" ? unit : objective));
  await draw("diversity", lines("diversity", "linear"), layout(unit));
}
