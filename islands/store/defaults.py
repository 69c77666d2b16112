"""Lets a folder go on that was begun when the tuned presets had other defaults."""

from typing import Any

from islands.variants import variant_class

DEFAULTS = 2  # counts the sets of defaults. A stored setup names its own, unless that is the first.
FIRST_DEFAULTS: dict[str, dict[str, float]] = {  # those that have changed
    "activity-list": {"noise": 0.3, "tournament": 2, "shifts": 10},
    "gans": {
        "noise": 0.3,
        "tournament": 2,
        "shifts": 6,
        "shortest_window": 0.05,
        "longest_window": 0.45,
        "reorder_probability": 0.15,
    },
    "brkga": {"noise": 0.3, "shifts": 10, "shortest_window": 0.05, "longest_window": 0.5, "inheritance": 0.5},
}


def brought_up_to_date(stored: dict[str, Any], wanted: dict[str, Any]) -> dict[str, Any]:
    """The stored setup, with today's default wherever it had the default of its day and `wanted` has ours."""
    if "defaults" in stored:
        return stored
    islands = [dict(island) for island in stored["islands"]]
    for island, now in zip(islands, wanted["islands"], strict=False):
        if island["preset"] == "tuned" and (first := FIRST_DEFAULTS.get(island["variant"])):
            for name, default in variant_class(island["variant"], "tuned").parameters().model_dump().items():
                was_default = name not in island or (name in first and island[name] == first[name])
                if was_default and now.get(name) == default:
                    island[name] = default
    return stored | {"islands": islands, "defaults": DEFAULTS}
