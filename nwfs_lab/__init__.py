"""An experiment framework for no-wait flow shop scheduling.

To start with:
    solve, Instance, read_instances    schedule one set of jobs
    run, tune, compare                 sweep heuristics over instance sets, and learn which is better
    study_cases, plan_day, backtest    study a hospital's log, plan a day, and test its forecasts

The names in `__all__` are the public interface. They load on first use, so importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nwfs_lab.support import forward_moved_modules

__version__ = "0.4.0"

forward_moved_modules()

if TYPE_CHECKING:
    from nwfs_lab import moves
    from nwfs_lab.hospital import backtest, plan_day, study_cases
    from nwfs_lab.instances import read_instances, taillard_instance
    from nwfs_lab.plugins import showing_bounds, solve
    from nwfs_lab.problem import (
        Bounded,
        Budget,
        Instance,
        LowerBounds,
        Objective,
        Operations,
        Plan,
        Schedule,
        Solution,
        Step,
        Timetable,
    )
    from nwfs_lab.simulation import Played, replay
    from nwfs_lab.support import HeuristicError, InputError, InputWarning, hookimpl, traits
    from nwfs_lab.tasks import compare, pareto_front, run, tune

__all__ = [
    "Bounded",
    "Budget",
    "HeuristicError",
    "InputError",
    "InputWarning",
    "Instance",
    "LowerBounds",
    "Objective",
    "Operations",
    "Plan",
    "Played",
    "Schedule",
    "Solution",
    "Step",
    "Timetable",
    "backtest",
    "compare",
    "hookimpl",
    "moves",
    "pareto_front",
    "plan_day",
    "read_instances",
    "replay",
    "run",
    "showing_bounds",
    "solve",
    "study_cases",
    "taillard_instance",
    "traits",
    "tune",
]

# The package that holds each public name.
_HOMES = {
    name: package
    for package, names in {
        "hospital": "backtest plan_day study_cases",
        "instances": "read_instances taillard_instance",
        "plugins": "showing_bounds solve",
        "problem": "Bounded Budget Instance LowerBounds Objective Operations Plan Schedule Solution Step Timetable",
        "simulation": "Played replay",
        "support": "HeuristicError InputError InputWarning hookimpl traits",
        "tasks": "compare pareto_front run tune",
    }.items()
    for name in names.split()
}


def __getattr__(name: str) -> Any:
    """Import a public name from its package on first use, and keep it for later uses."""
    if name == "moves":
        return import_module("nwfs_lab.moves")
    if name not in _HOMES:
        raise AttributeError(f"module 'nwfs_lab' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"nwfs_lab.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
