"""Cells on a torus: for islands, and for the individuals of a cellular algorithm."""

import functools
import math
from itertools import product


def neighbours(cell: int, cells: int, count: int = 4) -> list[int]:
    """The nearest as the crow flies, on the squarest grid that the cells fill. A small one repeats some."""
    rows, columns = _squarest_grid(cells)
    row, column = divmod(cell, columns)
    return [(row + down) % rows * columns + (column + right) % columns for down, right in _steps(count)]


@functools.cache
def _squarest_grid(cells: int) -> tuple[int, int]:
    """A prime number of cells makes a ring."""
    rows = max(rows for rows in range(1, math.isqrt(cells) + 1) if cells % rows == 0)
    return rows, cells // rows


@functools.cache
def _steps(count: int) -> list[tuple[int, int]]:
    """Four at a time, a quarter turn apart."""
    reach = math.isqrt(count)
    quarter = sorted(product(range(1, reach + 1), range(reach + 1)), key=lambda step: math.hypot(*step))
    return [turned for a, b in quarter[: count // 4] for turned in ((a, b), (-b, a), (-a, -b), (b, -a))]
