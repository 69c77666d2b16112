"""Which islands each island sends its emigrants to."""

import functools
import math

import numpy as np

from islands.archipelago.choices import Topology


def targets(topology: Topology, source: int, count: int, seed: int, epoch: int) -> list[int]:
    """Only `random` depends on the seed and the epoch."""
    match topology:
        case "ring":
            found = [(source + 1) % count]
        case "torus":
            found = _around_on_torus(source, count)
        case "hypercube":
            found = [source ^ 1 << bit for bit in range((count - 1).bit_length())]
        case "complete":
            found = list(range(count))
        case "star":
            found = [0] if source else list(range(count))
        case "random":
            ahead = np.random.SeedSequence((seed, epoch, source)).generate_state(1)[0] % max(count - 1, 1)
            found = [(source + 1 + int(ahead)) % count]
        case "none":
            found = []
    return sorted({target for target in found if target != source and target < count})


@functools.cache
def _squarest_grid(count: int) -> tuple[int, int]:
    """A prime number of islands makes a two-way ring."""
    rows = max(rows for rows in range(1, math.isqrt(count) + 1) if count % rows == 0)
    return rows, count // rows


def _around_on_torus(source: int, count: int) -> list[int]:
    rows, columns = _squarest_grid(count)
    row, column = divmod(source, columns)
    steps = ((0, 1), (0, -1), (1, 0), (-1, 0))
    return [(row + down) % rows * columns + (column + right) % columns for down, right in steps]
