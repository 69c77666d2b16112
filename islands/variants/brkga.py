"""The biased random-key genetic algorithm.

Gonçalves, Mendes and Resende, "A genetic algorithm for the resource constrained multi-project scheduling
problem". A chromosome has a priority key for each activity, then a delay key for each step of the decoder
and, where it can pay to wait, a key for each project's release date.
"""

from functools import cached_property
from typing import Literal

import numpy as np

from islands.kernels.active import Agenda, active_pass, new_agenda
from islands.kernels.brood import highest, spend
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, kernel
from islands.kernels.justification import decode
from islands.kernels.keys import inherit, random_keys
from islands.kernels.lists import urgent_first
from islands.kernels.niches import founding
from islands.kernels.packed import FORWARD, MAKESPAN, Packed
from islands.kernels.population import Population, next_generation, put, rank, vacancies
from islands.kernels.search import Search, unfinished
from islands.kernels.steady import bring_up, least_tried, one_of_best, random_direction, times_of
from islands.kernels.windows import best_window, list_child, move_activities, transplant
from islands.variants.base import DelayFactor, Parameters, Share
from islands.variants.budget import Budget
from islands.variants.families import Generational, SteadyParameters, SteadyState

BASIC, SLACK_ND, SLACK_MOD = range(3)


class PaperParameters(Parameters):
    elite_share: Share = 0.1
    mutant_share: Share = 0.2
    inheritance: Share = 0.7
    delay_factor: DelayFactor = 1.5
    decoder: Literal["basic", "slack-nd", "slack-mod", None] = None  # slack-mod for portfolios, else basic


class TunedParameters(SteadyParameters):
    elite_share: Share = 0.5
    mutant_share: Share = 0.01
    inheritance: Share = 0.9
    delay_factor: DelayFactor = 3.0
    longest_window: Share = 0.4


@kernel
def _evolve_paper(
    search: Search, settings: Record, offspring: Population, agenda: Agenda, until: int
) -> None:
    population, rng, size = search.population, search.rng, len(search.population.costs)
    elite, mutants = max(size - len(offspring.costs), 1), round(settings.mutant_share * size)
    rank(population)
    while unfinished(search, until):
        nursery = population if vacancies(population) else offspring
        child = nursery.genes[nursery.census.members]
        if vacancies(population) or vacancies(offspring) <= mutants:
            random_keys(child, rng)
        else:
            mother, father = (
                population.genes[population.ranking[below(rng, elite)]],
                population.genes[below(rng, size)],
            )
            for gene in range(len(child)):
                child[gene] = inherit(mother[gene], father[gene], uniform(rng), settings.inheritance)
        _evaluate(search, settings, agenda, nursery, nursery.census.members)
        if not vacancies(nursery):
            next_generation(population, offspring)


@helper
def _evaluate(search: Search, settings: Record, agenda: Agenda, population: Population, member: int) -> None:
    problem, brood, keys, count = search.problem, search.brood, population.genes[member], len(agenda.ranks)
    if spend(search.tally, 1):
        set_priorities(problem, settings.decoder, keys, agenda.priorities)
        if problem.delaying:
            _set_release_dates(problem, keys[2 * count :], brood.floors[FORWARD, 0])
        delay_factor = 0.0 if settings.decoder == SLACK_ND else settings.delay_factor
        for step in range(count):
            agenda.delays[step] = keys[count + step] * delay_factor
        active_pass(problem, brood, 0, FORWARD, agenda, search.tally)
        put(population, member, brood.starts[0], brood.costs[0])


@helper
def set_priorities(problem: Packed, decoder: int, keys: Array, priorities: Array) -> None:
    """The latest start is the paper's slack. Less is more urgent, which reverses the paper's formula."""
    slacks = problem.latest_starts[FORWARD]
    most = max(highest(slacks), 1)
    for number in range(len(priorities)):
        factor = 0.7 + 0.3 * keys[number] if decoder == SLACK_MOD else 1.0
        priorities[number] = keys[number] if decoder == BASIC else 1 - slacks[number] / most * factor


@helper
def _set_release_dates(problem: Packed, keys: Array, floors: Array) -> None:
    """From its release to its due date, for each project that is held back at all."""
    for number, owner in enumerate(problem.project_of):
        if problem.holds[number]:
            project = problem.projects[owner]
            floors[number] = int(project.release + keys[owner] * max(project.due - project.release, 0))


@kernel
def _evaluate_member(search: Search, settings: Record, agenda: Agenda, member: int) -> None:
    _evaluate(search, settings, agenda, search.population, member)


@kernel
def _evolve_tuned(search: Search, settings: Record, agenda: Agenda, until: int) -> None:
    """Writing a justified schedule back makes its starts the priority keys, and lifts the limit on delays.

    With no limit, the active scheme is the serial one on the order of the keys, which decodes in step.
    """
    problem, population, brood, rng = search.problem, search.population, search.brood, search.rng
    while unfinished(search, until):
        if founding(population) or uniform(rng) < settings.mutant_share:
            direction, lanes = FORWARD, spend(search.tally, len(brood.lists))
            for lane in range(lanes):
                _decode_mutant(search, settings, agenda, lane)
        else:
            direction = random_direction(search)
            for lane in range(len(brood.lists)):
                _breed_tuned(search, settings, lane, direction)
            lanes = decode(problem, brood, len(brood.lists), direction, search.tally)
        bring_up(search, lanes, direction, settings)


@helper
def _decode_mutant(search: Search, settings: Record, agenda: Agenda, lane: int) -> None:
    """Its priorities lean towards the urgent activities, and its delays are random."""
    problem, brood, count = search.problem, search.brood, len(search.problem.durations)
    urgent_first(problem, brood, FORWARD, brood.lists[lane], settings.noise, search.rng)
    for position, activity in enumerate(brood.lists[lane]):
        agenda.priorities[activity] = 1 - position / count
        agenda.delays[position] = uniform(search.rng) * settings.delay_factor
    active_pass(problem, brood, lane, FORWARD, agenda, search.tally)


@helper
def _breed_tuned(search: Search, settings: Record, lane: int, direction: int) -> None:
    """Crosses a member with an elite, but only within a window: all over, it would break up both."""
    problem, population, brood, rng = search.problem, search.population, search.brood, search.rng
    keys, elite = brood.starts[lane], brood.keys
    end = times_of(search, least_tried(population, settings.tournament, rng), direction, keys)
    times_of(search, one_of_best(population, settings.elite_share, rng), direction, elite)
    window = best_window(problem, elite, keys, end, settings, rng)
    transplant(elite, keys, window, 1.0 if uniform(rng) < settings.inheritance else uniform(rng))
    move_activities(problem, direction, keys, end, below(rng, settings.shifts + 1), rng)
    list_child(problem, brood, lane, direction)


class Paper(Generational):
    parameters = PaperParameters

    def __init__(
        self, problem: Packed, parameters: Parameters, budget: Budget, seed: tuple[int, ...]
    ) -> None:
        self._release_genes = len(problem.projects) * problem.delaying  # elsewhere, waiting could only harm
        super().__init__(problem, parameters, budget, seed)

    def default_population(self, activities: int, budget: Budget) -> int:
        return min(max(activities // 5, 30), 250)

    def new_genes(self, size: int, activities: int) -> Array:
        return np.zeros((size, 2 * activities + self._release_genes), np.float32)

    def settings_from(self, parameters: Parameters) -> Record:
        settings = parameters.as_record()
        if settings.decoder > SLACK_MOD:
            settings.decoder = BASIC if self.search.problem.objective == MAKESPAN else SLACK_MOD
        return settings

    @cached_property
    def agenda(self) -> Agenda:
        return new_agenda(self.search.problem)

    def evolve(self, until: int) -> None:
        _evolve_paper(self.search, self.settings, self.offspring, self.agenda, until)

    def encode(self, member: int) -> None:
        """The nearest keys are the order of the starts and the longest delays. They may decode worse."""
        starts, keys = self.search.population.starts[member], self.search.population.genes[member]
        problem, count = self.search.problem, len(starts)
        keys[:count], keys[count:] = 1 - starts / (starts.max() + 1), 1
        if self.settings.decoder == SLACK_MOD:
            keys[:count] = np.clip((starts / np.maximum(problem.latest_starts[FORWARD], 1) - 0.7) / 0.3, 0, 1)
        if self._release_genes:
            begins, projects = np.full(self._release_genes + 1, starts.max()), problem.projects
            np.minimum.at(begins, problem.project_of, starts)
            window = np.maximum(projects["due"] - projects["release"], 1)
            keys[2 * count :] = np.clip((begins[:-1] + 0.5 - projects["release"]) / window, 0, 1)
        _evaluate_member(self.search, self.settings, self.agenda, member)


class Tuned(SteadyState):
    parameters = TunedParameters

    @cached_property
    def agenda(self) -> Agenda:
        return new_agenda(self.search.problem, by_links=True)

    def evolve(self, until: int) -> None:
        _evolve_tuned(self.search, self.settings, self.agenda, until)


PRESETS = {"paper": Paper, "tuned": Tuned}
