"""The objectives, their bounds, and the generator of portfolios."""

from dataclasses import replace

import pytest

import islands
from islands import Activity, Objective, Problem, Project, Resource, Schedule, verify
from islands.generating import drawn_sources
from islands.model.bounds import lower_bound
from islands.model.portfolios import Source, generate_portfolio, made_up_schedules
from tests.strategies import random_portfolio
from tests.support import run_command, stored
from tests.twins import Twin

YARD = Problem(
    [
        Activity("a1", 2, {"crew": 1}, project="a"),
        Activity("a2", 3, {"crew": 1}, ["a1"], project="a"),
        Activity("handover", 0, {}, ["a2"], project="a"),
        Activity("b1", 4, {"crew": 1}, project="b"),
        Activity("sweep", 1, {"crew": 1}),
    ],
    [Resource("crew", 1)],
    [Project("a", 1, 10, 6, weight=3), Project("b", 0, 10), Project("empty", due=1)],
)
STARTS = {"a1": 1, "a2": 9, "handover": 30, "b1": 3, "sweep": 0}


def on_their_due_dates(portfolio, schedules):
    starts = {}
    for number, (project, schedule) in enumerate(zip(portfolio.projects, schedules, strict=True), 1):
        starts |= {
            f"{number}:{name}": start + project.due - schedule.makespan
            for name, start in schedule.starts.items()
        }
    return Schedule(portfolio, {name: starts[name] for name in portfolio.network.ids})


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        (Objective("project-delay"), ((12 - 1 - 5) + (7 - 0 - 4)) / 2),
        (Objective("weighted-tardiness"), 3 * 2),
        (Objective("due-date"), 2**3 + 3**2 + (11 - 6) ** 2 + 4**2 / 4),
        (Objective("due-date", 2, 0.5, 0), 2 * 2**3 + 0.5 * 3**2),
    ],
)
def test_values_by_hand(objective, value):
    assert objective.value(Schedule(replace(YARD, objective=objective), STARTS)) == value


def test_a_run_stores_and_shows_its_projects(tmp_path):
    result = islands.solve(YARD, objective="due-date", schedules=3000, out=tmp_path)
    assert result.objective == 1 + 9 + 4  # a ends a period late, and b three early, right before it
    rows = [tuple(row.values())[1:] for row in stored(tmp_path, "projects")]
    assert rows == result.schedule.outcomes()
    shown = run_command("show", tmp_path).stdout
    assert "(due-date)" in shown
    assert "flow deviation" in shown


@pytest.mark.parametrize("seed", range(40))
def test_the_default_setup_finds_the_optimum_of_a_small_portfolio_and_the_bound_holds(seed):
    problem = random_portfolio(seed, most_activities=6, longest=4)
    twin = Twin(problem)
    if (
        max(capacity for steps in [[(0, 0)], *twin.steps.values()] for _, capacity in steps) > 10**6
        or max(twin.changes(twin.fixed) | set(twin.release.values())) > 40
    ):
        problem = Problem(
            [replace(a, demands={}, release=0, fixed_start=None) for a in problem.activities],
            [],
            [replace(p, release=0) for p in problem.projects],
            problem.objective,
        )
    if best := Twin(problem).optimum():
        optimum = Twin(problem).cost(best)
        assert lower_bound(problem) <= optimum + 1e-9
        assert islands.solve(problem, schedules=6000, backend="threads").objective == pytest.approx(
            optimum, abs=0.01
        )


@pytest.mark.parametrize("overlap", [1, 3, 50])
def test_zero_is_attainable_in_a_made_up_portfolio(overlap):
    schedules = list(made_up_schedules(6, 30, seed=overlap))
    portfolio = generate_portfolio([Source(each.problem, each.makespan) for each in schedules], overlap, 1)
    schedule = on_their_due_dates(portfolio, schedules)
    assert (verify(schedule), portfolio.objective.value(schedule), lower_bound(portfolio)) == ([], 0, 0)
    latest = max(sum(each.makespan for each in schedules) // overlap, *(each.makespan for each in schedules))
    assert all(each.release + each.ideal_duration <= each.due <= latest for each in portfolio.projects)
    for index, resource in enumerate(portfolio.resources):
        own = [each.problem.resources[index].capacity for each in schedules]
        brought = list(zip(portfolio.projects, own, strict=True))
        assert resource.steps[-1][1] == max(own)
        for period, capacity in resource.steps[:-1]:
            assert capacity == sum(
                amount for project, amount in brought if project.release <= period < project.due
            )


def test_zero_is_attainable_and_found_in_a_portfolio_from_psplib(data):
    sources = drawn_sources(data / "psplib/j30", data / "bounds/j30.csv", 8, 1)
    schedules = [
        islands.solve(problem, target=ideal, schedules=10**6, backend="threads").schedule
        for problem, ideal in sources
    ]
    portfolio = generate_portfolio(sources, 3, 1)
    schedule = on_their_due_dates(portfolio, schedules)
    assert (verify(schedule), portfolio.objective.value(schedule), len(portfolio.activities)) == ([], 0, 240)
    assert islands.solve(portfolio, schedules=100_000, backend="threads").status == "optimal"


def test_the_command_repeats_itself_and_tells_what_is_wrong(tmp_path):
    def generate(*options, out="x.json"):
        return run_command("generate", "portfolio", "--projects", 3, *options, "--out", out, cwd=tmp_path)

    for name in ("a.json", "b.json"):
        assert "activities: 30" in generate("--activities", 10, out=name).stdout
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert "go together" in generate("--from", ".").stderr
    (tmp_path / "bounds.csv").write_text("instance,upper\nother,5\n")
    assert (
        'the makespan of no file in ., such as "a"'
        in generate("--from", ".", "--bounds", "bounds.csv").stderr
    )
    (tmp_path / "bounds.csv").write_text("instance,upper\na,500\n")
    assert (
        "a.json: a portfolio's projects can have no"
        in generate("--from", ".", "--bounds", "bounds.csv").stderr
    )
