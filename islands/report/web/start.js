// Shows the campaign, or the run whose place in the list follows the # of the address.

async function showRun(place, run) {
  const detail = await unpacked(DATA.details[place]);
  const problem = detail && (await unpacked(DATA.problems[detail.problem]));
  byId("run-title").textContent = run?.id ?? problem.name;
  byId("left-out").hidden = Boolean(detail);
  byId("detail").hidden = !detail;
  if (!detail) {
    byId("option").textContent = `--run='${run.id.replaceAll("'", "'\\''")}'`;
    return;
  }
  await showPlan(new Plan(problem, detail.plan));
  if (!document.body.classList.contains("notebook")) await showSearch(detail.search, problem.unit);
}

async function start() {
  const runs = DATA.runs && (await readRuns());
  let campaignShown, scrolled = 0;
  const route = async () => {
    const run = runs?.[/^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) : -1];
    const overview = Boolean(runs) && !run;
    delete document.body.dataset.drawn;
    if (runs && !byId("campaign").hidden) scrolled = scrollY;
    if (runs) byId("campaign").hidden = !overview;
    byId("run").hidden = overview;
    await (overview ? (campaignShown ??= showCampaign(runs)) : showRun(run?.place ?? 0, run));
    if (runs) scrollTo(0, overview ? scrolled : 0);
    document.body.dataset.drawn = overview ? "campaign" : "run";
  };
  addEventListener("hashchange", route);
  await route();
}

start();
