"""The genetic algorithms. Each module has a class for each preset, behind the protocol in `base`."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from islands.errors import InputError, quoted, suggestion

if TYPE_CHECKING:
    from islands.variants.base import Variant

# Modules are named, not imported, so that listing the variants does not load numba.
REGISTRY = {
    "activity-list": "islands.variants.activity_list",
    "gans": "islands.variants.gans",
    "brkga": "islands.variants.brkga",
    "rkv": "islands.variants.rkv",
    "tails": "islands.variants.tails",
    "cellular": "islands.variants.cellular",
}
PRESETS = ("tuned", "paper")


def variant_class(name: str, preset: str) -> type[Variant]:
    """One of ours, or for `module:Class` or `file.py:Class` a user's, which has no presets."""
    if ":" in name:
        from islands.variants.loading import load_variant

        return load_variant(name)
    if name not in REGISTRY:
        raise InputError(f"there is no variant {quoted(name)}.{suggestion(name, REGISTRY, list_all=True)}")
    chosen: type[Variant] = import_module(REGISTRY[name]).PRESETS[preset]
    return chosen
