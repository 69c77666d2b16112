// A campaign: the spread of each setup's gaps, and the list of its runs.

const RUNS_AT_FIRST = 25;

async function readRuns() {
  const keys = ["id", "instance", "setup", "seed", "objective", "schedules", "seconds", "gap"];
  return (await unpacked(DATA.runs)).map((row, place) => ({ place, ...Object.fromEntries(keys.map((key, column) => [key, row[column]])) }));
}

async function showCampaign(runs) {
  const cellsOf = (run) => [
    element("a", { href: `#${run.place}` }, run.instance), run.setup, String(run.seed), number(run.objective),
    run.gap?.toFixed(2) ?? "–", number(run.schedules), run.seconds.toFixed(2),
  ];
  const list = () => {
    const words = byId("filter").value.toLowerCase().split(/\s+/);
    const matching = runs.filter((run) => words.every((word) => run.id.toLowerCase().includes(word)));
    fillTable("runs", ["instance", "setup", "#seed", "#objective", `#% above ${DATA.basis}`, "#schedules", "#seconds"], matching, cellsOf, RUNS_AT_FIRST);
  };
  byId("filter").oninput = list;
  list();
  await drawSpread(runs.filter((run) => run.gap !== null));
}

async function drawSpread(runs) {
  byId("spread-part").hidden = !runs.length;
  if (!runs.length) return;
  const setups = [...new Set(runs.map((run) => run.setup))];
  const boxes = setups.map((setup, place) => {
    const own = runs.filter((run) => run.setup === setup);
    return {
      type: "box", orientation: "h", y0: place, x: own.map((run) => run.gap), name: "", boxmean: true,
      customdata: own.map((run) => run.place), text: own.map((run) => plain(run.id)), hoveron: "points", hovertemplate: "%{text}: %{x:.2f}%<extra></extra>",
      boxpoints: "all", jitter: 0.8, pointpos: 0, fillcolor: "rgba(0,0,0,0.04)", line: { width: 1.3, color: INK },
      marker: { size: 5, opacity: 0.45, color: PALETTE[place % PALETTE.length] },
    };
  });
  const chart = await draw("spread", boxes, {
    height: 70 + 56 * setups.length, margin: { l: 10, r: 10, t: 10, b: 44 },
    xaxis: { ...AXIS, title: { text: `% above the ${DATA.basis}` } },
    yaxis: { ...AXIS, tickvals: [...setups.keys()], ticktext: setups.map((setup) => plain(shortened(setup, 60))), range: [setups.length - 0.5, -0.5], automargin: true, fixedrange: true, showgrid: false, ticklabelstandoff: 8 },
  });
  chart.on("plotly_click", ({ points }) => (location.hash = points[0].customdata));
}
