"""How good the schedules are, for a budget of schedules or of time."""

import json
import time
from collections import Counter
from statistics import fmean, median

import islands
from bench.place import above
from islands.archipelago.settings import DEFAULT_MIX, available_cpus
from islands.model.bounds import lower_bound
from islands.report.tables import as_terminal
from islands.store.reading import Results
from islands.variants import REGISTRY

TIMED = (("j120", 1, 1), ("j120", 5, 10), ("rg300", 1, 5), ("mplib", 1, 30))  # set, every, seconds


def quality(place):
    """The default setup at 5,000 and 50,000 schedules, on the whole sets, as campaigns on Ray."""
    for name in ("j30", "j60", "j120"):
        for schedules in (5000, 50_000):
            outcome, answers = place.campaign(name, f"stop.schedules = {schedules}")
            [row] = answers.setups().rows
            print(f"{name}, {schedules:,}: {row.above_critical_path:.2f}% above the critical path")
            print(f"  {row.above_best_known:.3f}% above the best known")
            ratio = outcome.seconds / (row.runs * row.seconds / available_cpus())
            print(f"  {outcome.seconds:.1f} s, {ratio:.2f} times the search time over the CPUs")
            print(f"  {place.score(outcome.folder, name)}")


def timed(place):
    """The default setup under time limits, on two threads."""
    for name, every, seconds in TIMED:
        rows, folder = place.rows(name, every), place.folder(name)
        gaps = gaps_within(place, name, rows, seconds, folder)
        counts = f"{sum(gap < 0 for gap in gaps)} below it, {sum(gap > 0 for gap in gaps)} above"
        print(f"{len(rows)} of {name}, {seconds} s: {fmean(gaps):.3f}% above the best known; {counts}")
        print(f"  {place.score(folder, name)}")


def gaps_within(place, name, rows, seconds, out=None):
    options = {"time_limit": seconds, "cpus": 2, "backend": "threads", "out": out}
    return [above(islands.solve(place.read(name, each), **options).makespan, rows[each]) for each in rows]


def mix(place):
    """The default setup beside its parts, at 500,000 schedules: every fifth J120 project, two seeds."""
    setups = {"default": "", "no migration": "migration.topology = 'none'"}
    setups |= {name: f"islands = ['{name}']" for name in DEFAULT_MIX}
    lines = (f"[[setups]]\nname = '{name}'\n{line}" for name, line in setups.items())
    outcome, answers = place.campaign("j120", "seeds = [1, 2]", "stop.schedules = 500_000", *lines, every=5)
    print(as_terminal(answers.setups()), as_terminal(answers.pairs()), sep="\n")
    runs = [run["run_id"] for run in answers.runs if run["setup"] == "default"]
    results, records, best = Results(outcome.folder), Counter(), {}
    for row in sorted(results.rows("trace", runs), key=lambda row: (row["epoch"], row["best"])):
        if row["best"] < best.get(row["run_id"], (float("inf"),))[0]:
            best[row["run_id"]] = row["best"], row["variant"]
            records[row["variant"]] += row["epoch"] > 0
    arrivals, lasts = results.rows("migrations", runs), Counter(variant for _, variant in best.values())
    for island, name in enumerate(DEFAULT_MIX):
        taken = fmean(row["accepted"] for row in arrivals if row["source"] == island)
        print(
            f"{name}: {records[name]} records, {lasts[name]} final schedules, {taken:.0%} of migrants taken"
        )


def variants(place):
    """Each variant and preset as the only island, at 5,000 schedules, on the whole sets."""
    sweep = f"sweep = {{ islands = {json.dumps(list(REGISTRY))}, preset = ['paper', 'tuned'] }}"
    for name in ("j30", "j120"):
        _, answers = place.campaign(name, "stop.schedules = 5000", "[[setups]]", "name = 'one'", sweep)
        print(as_terminal(answers.setups()))


def bounds(place):
    """How often the lower bound is the best known makespan."""
    for name in ("j30", "j60", "j120", "rg300", "mplib"):
        rows, ours, seconds = place.rows(name), [], []
        for instance in rows:
            problem, began = place.read(name, instance), time.perf_counter()
            ours.append(lower_bound(problem))
            seconds.append(time.perf_counter() - began)
        closed = [bound == row["upper"] for bound, row in zip(ours, rows.values(), strict=True)]
        by_links = sum(row["critical_path"] == row["upper"] for row in rows.values())
        print(f"{name}: {sum(closed)} of {len(rows)}, {by_links} by the critical path")
        print(f"  {1000 * median(seconds):.0f} ms")
