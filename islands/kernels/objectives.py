"""The objectives that go by projects. `model.objectives` is their twin for the verifier."""

from islands.kernels.brood import Brood
from islands.kernels.jit import Array, helper, inlined
from islands.kernels.packed import DUE_DATE, LATEST_START, PROJECT_DELAY, UNSET, Packed


@helper
def find_spans(problem: Packed, brood: Brood, starts: Array) -> None:
    """Sets when each project begins and ends in these forward times."""
    begins, ends = brood.project_begins, brood.project_ends
    for project in range(len(begins)):
        begins[project], ends[project] = LATEST_START, 0
    for number, project in enumerate(problem.project_of):
        if problem.durations[number]:
            begins[project] = min(begins[project], starts[number])
            ends[project] = max(ends[project], starts[number] + problem.durations[number])


@helper
def portfolio_cost(problem: Packed, brood: Brood, starts: Array) -> float:
    find_spans(problem, brood, starts)
    total = 0.0
    for project in range(len(problem.projects)):
        total += project_cost(problem, brood, project)
    return total / max(len(problem.projects), 1) if problem.objective == PROJECT_DELAY else total


@inlined
def project_cost(problem: Packed, brood: Brood, number: int) -> float:
    """By the spans that were found last."""
    project, end = problem.projects[number], float(brood.project_ends[number] * problem.unit)
    if problem.objective == PROJECT_DELAY:
        return float(end - project.release - project.critical_path)
    offset = 0.0 if project.due == UNSET else end - project.due
    late, early = max(offset, 0.0), max(-offset, 0.0)
    if problem.objective != DUE_DATE:
        return float(project.weight * late)
    span = end - brood.project_begins[number] * problem.unit
    excess = max(span - project.ideal_duration, 0.0)
    flow = span * span / project.critical_path if project.ideal_duration == UNSET else excess * excess
    weights = problem.weights
    return float(weights[0] * (late * late * late) + weights[1] * (early * early) + weights[2] * flow)
