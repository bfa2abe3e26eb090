"""A study's own options, checked: its heuristics, and the limits and the baseline of its control charts."""

import math
from numbers import Real
from typing import Any

from nwfs_lab.config import Configs, Settings, compose, quoted
from nwfs_lab.experiment import Observer, choices
from nwfs_lab.hospital.line.results import HISTORICAL
from nwfs_lab.hospital.records import CaseLog, iso_date, names
from nwfs_lab.plugins import Call, with_start
from nwfs_lab.support import InputError
from nwfs_lab.tasks import load_registry
from nwfs_lab.workers import Method
from nwfs_lab.workers.frozen import Freezer


def chosen_methods(heuristics: Any, overrides: list[str], observer: Observer) -> tuple[Settings, dict[str, Method]]:
    """Return a study's settings, and by label each heuristic with the α, seed and options to run it with.

    `heuristics` are names or functions. Raise InputError for overrides that only a sweep can take.
    """
    registry = load_registry(observer)
    items = names(heuristics) if isinstance(heuristics, str) else heuristics
    chosen = []
    for item in items:
        name = getattr(item, "__name__", str(item))
        chosen.append(name)
        if callable(item):
            registry.add("heuristic", name, item)
    if HISTORICAL in chosen:
        chosen.remove(HISTORICAL)  # it is always there
    settings, *more = compose([f"heuristic=[{','.join(map(quoted, chosen))}]", *overrides], Configs(), registry)
    if more or max(len(settings.alpha), len(settings.r), len(settings.seed)) > 1:
        raise InputError("A study takes one alpha, r and seed. To sweep them, use nwfs-lab run instances=cases.")
    if settings.conditions != [{}]:
        raise InputError("A study has actual times, so it takes no variation or policy. Leave them out.")
    if settings.objective != [None]:
        raise InputError("A study weighs makespan and total completion time, by alpha. Leave out objective.")
    methods, freezer = {}, Freezer(registry)
    for choice in choices("heuristic", settings.heuristic, registry):
        plugin = with_start(choice.plugin, choice.options, registry)
        freezer.frozen(plugin)  # copy its code for the workers at once, so that an error comes before any solve
        call = Call(settings.alpha[0], choice.plugin.resolved_r(settings.r[0]), settings.seed[0], choice.options)
        methods[choice.label] = Method(plugin, call, freezer)
    return settings, methods


def check_limits(lsl: Any, usl: Any) -> None:
    """Raise InputError unless each specification limit is None or finite, and the lower is below the upper."""
    for option, spec_limit in (("--lsl", lsl), ("--usl", usl)):
        if spec_limit is not None and not (isinstance(spec_limit, Real) and math.isfinite(spec_limit)):
            raise InputError(f"{option} {spec_limit} is not allowed. Give a number of minutes.")
    if lsl is not None and usl is not None and lsl >= usl:
        raise InputError(f"--lsl {lsl:g} is not below --usl {usl:g}. Give the lower limit as --lsl.")


def baseline_day(until: Any, log: CaseLog) -> str | None:
    """Return --baseline-until as the log names its days, by ISO date or by number, or raise InputError."""
    if until is None:
        return None
    if not isinstance(log.lines[0].day, int):
        return str(iso_date("--baseline-until", until))
    if not str(until).isdecimal():
        raise InputError(f'--baseline-until "{until}" is not a day number, and the log\'s days are. Give a number.')
    return str(until)
