"""An experiment framework for no-wait flow shop scheduling.

The names in `__all__` are the public interface. They load on first use, so importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from nwfs_lab import moves
    from nwfs_lab.errors import HeuristicError, InputError
    from nwfs_lab.hooks import hookimpl, traits
    from nwfs_lab.hospital.api import study_cases
    from nwfs_lab.instances.files import read_instances
    from nwfs_lab.instances.taillard import taillard_instance
    from nwfs_lab.pareto import pareto_front
    from nwfs_lab.problem.budget import Budget
    from nwfs_lab.problem.instance import Instance
    from nwfs_lab.problem.objective import Bounded, Objective
    from nwfs_lab.problem.schedule import Schedule
    from nwfs_lab.problem.solution import Solution
    from nwfs_lab.solving import solve
    from nwfs_lab.sweep import run

__all__ = [
    "Bounded",
    "Budget",
    "HeuristicError",
    "InputError",
    "Instance",
    "Objective",
    "Schedule",
    "Solution",
    "hookimpl",
    "moves",
    "pareto_front",
    "read_instances",
    "run",
    "solve",
    "study_cases",
    "taillard_instance",
    "traits",
]

_HOMES = {
    "Bounded": "problem.objective",
    "Budget": "problem.budget",
    "HeuristicError": "errors",
    "InputError": "errors",
    "Instance": "problem.instance",
    "Objective": "problem.objective",
    "Schedule": "problem.schedule",
    "Solution": "problem.solution",
    "hookimpl": "hooks",
    "pareto_front": "pareto",
    "read_instances": "instances.files",
    "run": "sweep",
    "solve": "solving",
    "study_cases": "hospital.api",
    "taillard_instance": "instances.taillard",
    "traits": "hooks",
}


def __getattr__(name: str) -> Any:
    if name == "moves":
        return import_module("nwfs_lab.moves")
    if name not in _HOMES:
        raise AttributeError(f"module 'nwfs_lab' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"nwfs_lab.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
