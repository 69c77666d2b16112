"""Short schedules for projects whose activities compete for limited resources.

The names here are the public API. The sub-packages are internal, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from islands.archipelago.history import Progress as Progress
    from islands.archipelago.history import Result as Result
    from islands.campaign.outcome import CampaignProgress as CampaignProgress
    from islands.campaign.outcome import CampaignResult as CampaignResult
    from islands.campaign.running import run_campaign as run_campaign
    from islands.errors import InputError as InputError
    from islands.errors import InputWarning as InputWarning
    from islands.errors import IslandsError as IslandsError
    from islands.errors import NoScheduleError as NoScheduleError
    from islands.formats.reading import read as read
    from islands.interrupts import Interrupted as Interrupted
    from islands.model.objectives import Objective as Objective
    from islands.model.problem import Activity as Activity
    from islands.model.problem import Link as Link
    from islands.model.problem import Problem as Problem
    from islands.model.problem import Project as Project
    from islands.model.problem import Resource as Resource
    from islands.model.schedule import Schedule as Schedule
    from islands.model.timescale import Timescale as Timescale
    from islands.model.verifier import verify as verify
    from islands.presenting import export as export
    from islands.presenting import write_report as write_report
    from islands.solving import solve as solve
    from islands.variants.base import Parameters as Parameters
    from islands.variants.custom import CustomVariant as CustomVariant

# Each name is imported at first use, so that `islands --help` loads neither numba nor Ray.
_MODULES = {
    "archipelago.history": ["Progress", "Result"],
    "campaign.outcome": ["CampaignProgress", "CampaignResult"],
    "campaign.running": ["run_campaign"],
    "errors": ["InputError", "InputWarning", "IslandsError", "NoScheduleError"],
    "formats.reading": ["read"],
    "interrupts": ["Interrupted"],
    "model.objectives": ["Objective"],
    "model.problem": ["Activity", "Link", "Problem", "Project", "Resource"],
    "model.schedule": ["Schedule"],
    "model.timescale": ["Timescale"],
    "model.verifier": ["verify"],
    "presenting": ["export", "write_report"],
    "solving": ["solve"],
    "variants.base": ["Parameters"],
    "variants.custom": ["CustomVariant"],
}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name == "__version__":
        return import_module("importlib.metadata").version("islands")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"islands.{module}"), name)
    raise AttributeError(f"module 'islands' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(name for names in _MODULES.values() for name in names)
