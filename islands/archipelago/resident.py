"""What an actor does for the islands that it hosts. It is a process, so this module keeps them."""

import gc
from contextlib import suppress

from islands.archipelago.island import Blueprint, Island, Order, Report, State, warm_up
from islands.archipelago.settings import Member
from islands.kernels.packed import Packed
from islands.variants.shipping import Shipment, receive

_arrivals: dict[int, tuple[Packed, Blueprint, State]] = {}
_islands: dict[int, Island] = {}


def prepare(members: list[Member], shipment: Shipment) -> None:
    receive(shipment)
    warm_up(members)
    gc.freeze()  # or the collector goes through all of numba again and again


def settle(problem: Packed, newcomers: list[tuple[Blueprint, State]]) -> None:
    for blueprint, state in newcomers:
        _islands.pop(blueprint.number, None)
        _arrivals[blueprint.number] = problem, blueprint, state
        # Nobody may be waiting for this call: the island's next one tells the fault.
        with suppress(Exception):
            _island(blueprint.number)


def work(island: int, order: Order) -> Report:
    return _island(island).work(order)


def states(islands: list[int]) -> dict[int, State]:
    return {island: _island(island).state() for island in islands}


def _island(number: int) -> Island:
    if number not in _islands:
        _islands[number] = Island(*_arrivals[number])
        del _arrivals[number]
    return _islands[number]
