"""Portfolios of J120 projects: how good their plans are, and what size costs."""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import psutil

import islands
from islands.formats.json_problem import to_json
from islands.generating import drawn_sources
from islands.kernels.packing import pack
from islands.model.capacity import left_after
from islands.model.portfolios import generate_portfolio
from islands.store.reading import Results
from islands.variants import variant_class
from islands.variants.budget import Budget


def portfolio(place, projects, overlap, seed, *, tight=False):
    """A tight one has each project's capacity for just its ideal duration, and no releases."""
    sources = drawn_sources(place.data / "psplib/j120", place.table("j120"), projects, seed)
    problem = generate_portfolio(sources, overlap, seed)
    if not tight:
        return problem
    resources = []
    for index, resource in enumerate(problem.resources):
        brought = zip(problem.projects, sources, strict=True)
        supply = [
            (p.due - p.ideal_duration, p.due, -each.problem.resources[index].capacity) for p, each in brought
        ]
        resources.append(replace(resource, capacity=left_after([(0, 0), resource.steps[-1]], supply)))
    return replace(problem, resources=resources, projects=[replace(p, release=0) for p in problem.projects])


def portfolios(place):
    """The default setup with 30 s on two CPUs, on five portfolios of each size."""
    for tight in (False, True):
        for size in ((10, 3), (20, 3), (30, 6), (50, 3)):
            results = [
                islands.solve(
                    portfolio(place, *size, seed, tight=tight), time_limit=30, cpus=2, backend="threads"
                )
                for seed in range(1, 6)
            ]
            outcomes = [outcome for result in results for outcome in result.schedule.outcomes()]
            means = (
                f"{name} {fmean(getattr(each, name) for each in outcomes):.2f}"
                for name in outcomes[0]._fields[-3:]
            )
            longest = max(result.seconds for result in results)
            print(f"{size}{' tight' * tight}: {', '.join(means)}; at most {longest:.2f} s")


def microseconds(packed, name, preset, schedules=3000):
    """For a schedule in a whole search of one island, which does not stop at the optimum."""
    kind = variant_class(name, preset)
    variant = kind.made_for(packed, kind.parameters(), Budget(schedules, schedules), (1,))
    began = time.perf_counter()
    variant.evolve(schedules)
    return 1e6 * (time.perf_counter() - began) / variant.search.tally.counts.spent


def growth(place):
    """What a schedule costs at 600 and at 6,000 activities, with an overlap of 3, in turns."""
    for objective in ("due-date", "makespan"):
        pair = [
            pack(replace(portfolio(place, count, 3, 1), objective=islands.Objective(objective)))
            for count in (5, 50)
        ]
        for kind in (("activity-list", "tuned"), ("gans", "tuned"), ("brkga", "tuned"), ("brkga", "paper")):
            microseconds(pair[0], *kind)  # which may compile
            turns = [[microseconds(packed, *kind) for packed in pair] for _ in range(3)]
            small, large = map(median, zip(*turns, strict=True))
            ratio = median(b / a for a, b in turns)
            print(f"{objective}, {':'.join(kind)}: {small:.0f} and {large:.0f} µs, {ratio:.1f} times")


def size(place):
    """Whole processes with a limit of 5 s on threads, on tight portfolios, with the kernels compiled."""
    for projects, objective in ((50, "project-delay"), (500, "due-date"), (500, "makespan")):
        with tempfile.TemporaryDirectory() as scratch:
            (file := Path(scratch, "p.json")).write_text(
                to_json(portfolio(place, projects, 3, 1, tight=True))
            )
            options = "--time-limit", "5", "--objective", objective, "--backend", "threads", "--json"
            command, out = (
                [sys.executable, "-m", "islands", "solve", file, *options, "--out", scratch + "/o"],
                Path(scratch, "o"),
            )
            began, first, peak = time.perf_counter(), None, 0
            with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
                while process.poll() is None:
                    peak = max(peak, process.memory_info().rss)
                    if not first and out.exists() and Results(out).table("runs").num_rows:
                        first = time.perf_counter() - began
                    time.sleep(0.1)
                seconds = json.load(process.stdout)["seconds"]
            ends = f"search {seconds:.2f} s, process {time.perf_counter() - began:.1f} s"
            stored = f"first stored at {first:.1f} s, {ends}, {peak / 2**20:.0f} MB"
            print(f"{120 * projects:,}, {objective}: {stored}")
