"""Operators on chromosomes of random keys."""

from islands.kernels.chance import uniform
from islands.kernels.jit import Array, Record, helper, inlined


@helper
def random_keys(keys: Array, rng: Record) -> None:
    for gene in range(len(keys)):
        keys[gene] = uniform(rng)


@inlined
def inherit(first_key: float, second_key: float, draw: float, inheritance: float) -> float:
    return first_key if draw < inheritance else second_key
