"""Packs resources into the bit fields that `vectors` works on."""

import math
from dataclasses import dataclass

import numpy as np

from islands.kernels.jit import Array
from islands.model.attainability import left_by_fixed
from islands.model.capacity import Steps
from islands.model.problem import Problem


@dataclass
class Field:
    """A resource that can run short, in the smallest numbers that decide the same."""

    steps: Steps
    demands: dict[int, int]
    row: int = 0
    shift: int = 0

    @property
    def most(self) -> int:
        return max(self.ample, *(capacity for _, capacity in self.steps))

    @property
    def bits(self) -> int:
        return self.most.bit_length()

    @property
    def ample(self) -> int:
        """The last capacity, or more if an activity needs more."""
        return max(self.steps[-1][1], *self.demands.values())


class Words:
    """The fields, laid out in as few rows of words as they need."""

    def __init__(self, problem: Problem) -> None:
        self.fields = _scarce_resources(problem)
        widths = [field.bits + 1 for field in self.fields]
        word_bits = 32 if max(widths, default=0) <= 32 else 64
        self.type: type[np.unsignedinteger] = np.uint32 if word_bits == 32 else np.uint64
        filled, self.guards = [0], [0]
        for field, width in sorted(zip(self.fields, widths, strict=True), key=lambda pair: -pair[1]):
            field.row = next(
                (row for row, used in enumerate(filled) if used + width <= word_bits), len(filled)
            )
            if field.row == len(filled):
                filled.append(0)
                self.guards.append(0)
            field.shift = filled[field.row]
            filled[field.row] += width
            self.guards[field.row] |= 1 << (filled[field.row] - 1)

    @property
    def change_times(self) -> list[int]:
        return sorted({0, *(period for field in self.fields for period, _ in field.steps)})

    def demands(self, activities: int) -> list[dict[int, int]]:
        """Per activity, {row: word}."""
        words: list[dict[int, int]] = [{} for _ in range(activities)]
        for field in self.fields:
            for user, demand in field.demands.items():
                words[user][field.row] = words[user].get(field.row, 0) | demand << field.shift
        return words

    def steps(self, horizon: int) -> tuple[Array, Array]:
        """The times at which capacities change, and the empty profile from each on.

        Where a capacity ends too low for an activity, it rises again at the horizon. So a decoder always
        finds a place, and the schedule is merely too long to count as feasible.
        """
        times = [period for period in self.change_times if period < horizon] or [0]
        if any(field.ample != [c for t, c in field.steps if t <= times[-1]][-1] for field in self.fields):
            times.append(horizon)
        words = np.zeros((len(self.guards), len(times)), self.type)
        for field in self.fields:
            periods, capacities = np.array(field.steps, np.int64).T
            free = capacities[np.searchsorted(periods, times, side="right") - 1]
            free[-1] = field.ample
            words[field.row] |= ((1 << field.bits) - 1 - free).astype(self.type) << self.type(field.shift)
        return np.array(times), words


def _scarce_resources(problem: Problem) -> list[Field]:
    network, fields = problem.network, []
    for resource, all_demands in zip(problem.resources, network.demands, strict=True):
        steps = left_by_fixed(network, resource.steps, all_demands)
        demands = {user: demand for user, demand in all_demands.items() if user not in network.fixed}
        total, divisor = sum(demands.values()), math.gcd(*demands.values())
        if total > min(capacity for _, capacity in steps):
            steps = [(period, min(capacity, total) // divisor) for period, capacity in steps]
            fields.append(Field(steps, {user: demand // divisor for user, demand in demands.items()}))
    if not fields:
        return fields
    scarcest = min(fields, key=lambda field: field.most / sum(field.demands.values()))
    return [field for field in fields if field is scarcest or not _spared(field, scarcest)]


def _spared(field: Field, scarcest: Field) -> bool:
    """Whether the scarcest resource lets too little run at once to exhaust this one: a knapsack's bound."""
    spare, left = min(capacity for _, capacity in field.steps), scarcest.most
    costs = {user: scarcest.demands.get(user, 0) for user in field.demands}
    for user in sorted(costs, key=lambda user: (costs[user] << 128) // field.demands[user]):
        spare, left = spare - field.demands[user], left - costs[user]
        if spare < 0 or left < 0:
            break
    return spare >= 0
