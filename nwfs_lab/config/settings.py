"""The typed settings of one sweep, and the checks on their values. Their defaults are in conf/config.yaml.

An axis is a key with a list of values, and a sweep runs every combination of them. α is the weight of the makespan in
what is minimised, or "front" for the whole trade-off. ρ scales a time budget, and r counts a heuristic's passes. A plan
is played by simulating it on times that vary from the planned ones.
"""

import os
import re
from dataclasses import asdict, dataclass, field, fields
from itertools import product
from typing import Any

import yaml
from omegaconf import MISSING, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from nwfs_lab.problem import FRONT, MAKESPAN, TCT, checked_alpha
from nwfs_lab.simulation import POLICIES
from nwfs_lab.support import NOT_ON_WINDOWS, InputError, not_negative, positive_number, unknown, unquoted, whole_number
from nwfs_lab.workers import Resources

FORMAT = 1
REFERENCES = ("best_known", "best_found", "exact")
BACKENDS = ("local", "dask")
STUDIES = ("makespan", "flowtime", "iterations", "tradeoff", "allocation", "balance", "adaptive")
PLAY_KEYS = ("variation", "policy", "scenarios")
AXES = ("heuristic", "instances", "shop", "objective", "alpha", "rho", "r", "seed", *PLAY_KEYS)
MAX_VARIATION, MAX_SCENARIOS = 10, 1_000_000
GROUPS = {"heuristic": "heuristic", "instances": "generator", "shop": "shop"}  # each with its kind of plugin
MAX_NOTE_KEY = 244  # MLflow takes 250 characters, with "notes." before it
TEXT_KEYS = ("name", "output_dir", "scheduler", "control")
_RESERVED = re.compile(r"(mlflow|solves)\.db.*|mlartifacts|\..*|.*[/\\\x00-\x1f].*|\s*", re.IGNORECASE | re.DOTALL)
_EXPECTED = {
    "n_jobs": "a whole number",
    "timeout": "a number of seconds",
    "reference_time_limit": "a number of seconds",
}


@dataclass
class Settings:
    """All that one sweep is asked to do, with a field for each key of its config."""

    # Each entry is {"name": a plugin, "label": what results call it (optional), its options}.
    heuristic: list[Any] = MISSING
    instances: list[Any] = MISSING
    shop: list[Any] = MISSING  # or [None], which leaves each instance in its own shop
    objective: list[Any] = MISSING
    alpha: list[Any] = MISSING
    rho: list[Any] = MISSING
    r: list[Any] = MISSING
    seed: list[Any] = MISSING
    variation: list[Any] = MISSING
    policy: list[Any] = MISSING
    scenarios: list[Any] = MISSING
    reference: str = MISSING
    reference_time_limit: float | None = MISSING
    published: str | None = MISSING
    roles: str | None = MISSING
    control: str | None = MISSING
    name: str | None = MISSING
    output_dir: str = MISSING
    n_jobs: int = MISSING
    timeout: float | None = MISSING
    fresh: bool = MISSING
    debug: bool = MISSING
    report: bool = MISSING
    tracking: bool = MISSING
    backend: str = MISSING
    scheduler: str | None = MISSING
    thesis: str | None = MISSING
    notes: dict[str, Any] = field(default_factory=dict)
    format: int = FORMAT

    @property
    def goals(self) -> list[tuple[str | None, Any]]:
        """The distinct pairs of an objective and α. The objective is None unless named, and makespan has only α=1."""
        pairs = product(self.objective, self.alpha)
        return _distinct([(name, 1.0 if name == MAKESPAN else alpha) for name, alpha in pairs])

    @property
    def is_front(self) -> bool:
        """Whether the sweep scores fronts, and not single plans."""
        return self.alpha == [FRONT]

    @property
    def conditions(self) -> list[dict[str, Any]]:
        """The combinations of variation, policy and scenarios under which plans are played, or [{}] if none is."""
        if self.variation == [None]:
            return [{}]
        return [
            dict(zip(PLAY_KEYS, values, strict=True)) for values in product(self.variation, self.policy, self.scenarios)
        ]

    @property
    def resources(self) -> Resources:
        """The settings that say where solves run, on how many workers, and for how long at most."""
        return Resources(self.n_jobs, self.timeout, self.debug, self.backend, self.scheduler)

    def to_yaml(self) -> str:
        """Return a config that runs the sweep again, with `fresh` and `debug` off, as they describe one attempt."""
        values = asdict(self) | {"fresh": False, "debug": False}
        return yaml_text(escaped(values))


KEYS = tuple(entry.name for entry in fields(Settings))


def checked(values: dict[str, Any]) -> Settings:
    """Return a config's values as settings, with repeats dropped and a name filled in, or raise InputError."""
    settings = _typed(values)
    if settings.format > FORMAT:
        raise InputError(f"The config has format {settings.format}, from a newer nwfs_lab. Upgrade nwfs_lab.")
    _check_numbers(settings)
    _check_uncertainty(settings)
    _check_objectives(settings)
    if FRONT in settings.alpha:
        _check_front(settings)
    for key in AXES:
        if not getattr(settings, key):
            raise InputError(f"{key} has no values, so there is nothing to run. Give at least one.")
    _check_single_values(settings)
    if settings.scheduler:
        settings.backend = "dask"
    if settings.name is None:
        settings.name = _default_name(settings)
    _check_name(settings.name)
    return settings


def _typed(values: dict[str, Any]) -> Settings:
    """Return the values as settings. Raise InputError for an unknown key, or a single value of the wrong type."""
    if strange := values.keys() - KEYS:
        raise unknown("key", next(iter(strange)), KEYS)
    schema = OmegaConf.structured(Settings)
    scalars = {}
    for key in values.keys() - {*AXES, "notes"}:
        try:
            schema[key] = escaped(values[key])
            scalars[key] = schema[key]
        except OmegaConfBaseException:
            is_switch = Settings.__annotations__[key] is bool
            expected = "true or false" if is_switch else _EXPECTED.get(key, "one text value")
            raise InputError(f"{key}={values[key]} is not allowed. Give {expected}.") from None
    return Settings(**{key: values[key] for key in (*AXES, "notes")}, **scalars)


def _check_numbers(settings: Settings) -> None:
    """Refuse text with commas on an axis of numbers. Then check α, ρ, r and the seeds, and drop repeats, in place."""
    for key in ("alpha", "rho", "r", "seed", "variation", "scenarios"):
        for value in getattr(settings, key):
            if isinstance(value, str) and "," in value:
                raise InputError(
                    f'{key} is the text "{value}". Write a list in brackets, with decimal points: [0, 0.5].'
                )
    settings.alpha = _distinct(
        [alpha if alpha == FRONT else checked_alpha(unquoted(alpha)) for alpha in settings.alpha]
    )
    if settings.rho != [None]:
        settings.rho = _distinct([_checked_rho(rho) for rho in settings.rho])
    settings.r = _distinct([None if r is None else whole_number("r", unquoted(r)) for r in settings.r])
    settings.seed = _distinct([whole_number("seed", unquoted(seed)) for seed in settings.seed])


def _check_single_values(settings: Settings) -> None:
    """Raise InputError for a bad reference, backend, time limit, thesis study, key of a note or number of workers."""
    if settings.reference not in REFERENCES and not os.path.isfile(os.path.expanduser(settings.reference)):
        raise unknown(
            "reference", settings.reference, REFERENCES, " Or give the path of a table; no file has this one."
        )
    if settings.backend not in BACKENDS:
        raise unknown("backend", settings.backend, BACKENDS)
    for key in ("timeout", "reference_time_limit"):
        if getattr(settings, key) is not None:
            positive_number(key, getattr(settings, key))
    if settings.thesis not in (None, *STUDIES):
        raise unknown("thesis study", settings.thesis, STUDIES)
    for key in settings.notes:
        if len(str(key)) > MAX_NOTE_KEY:
            raise InputError(
                f'The note "{key[:30]}..." has a key of {len(key)} characters; the limit is {MAX_NOTE_KEY}. '
                "Put the text in the value: +note='...'."
            )
    if settings.n_jobs == 0:
        raise InputError("n_jobs=0 is not allowed. Give a number of workers, or -1 for one on each core.")


def _default_name(settings: Settings) -> str:
    """Return a name for the sweep's folder, made of the names of its instance sets."""
    sets = _distinct([entry.get("label", entry["name"]) for entry in settings.instances])
    name = re.sub(r"[/\\]", "_", "_".join(sets))[:60]
    return NOT_ON_WINDOWS.sub("_", name) if os.name == "nt" else name


def _checked_rho(given: Any) -> int | float:
    """Return ρ as a positive number. A whole one is an int, so that 30 and 30.0 are one value, and print alike."""
    rho = float(f"{positive_number('rho', 'null' if given is None else unquoted(given)):.12g}")
    return int(rho) if rho.is_integer() and rho < 2**53 else rho


def _check_front(settings: Settings) -> None:
    """Raise InputError if alpha=front comes with another α, the objective makespan, or a key for single plans."""
    if not settings.is_front:
        raise InputError("alpha=front is scored by other measures than a single α is. Run it as a sweep of its own.")
    if MAKESPAN in settings.objective:
        raise InputError("alpha=front trades the makespan against the objective. Name another one than makespan.")
    of_single_plans = {
        "variation and policy": settings.variation != [None],
        "published": settings.published is not None,
        f"reference={settings.reference}": settings.reference not in REFERENCES,
        "thesis": settings.thesis is not None,
    }
    for key, is_set in of_single_plans.items():
        if is_set:
            raise InputError(
                f"With alpha=front there is no single plan for {key}. Leave that out, or give a number as α."
            )


def _check_objectives(settings: Settings) -> None:
    """Make named objectives distinct in place, with null as total completion time. Refuse them in a thesis study."""
    if settings.objective == [None]:
        return
    settings.objective = _distinct([TCT if name is None else str(name) for name in settings.objective])
    if settings.thesis:
        raise InputError("The thesis's studies are of makespan and total completion time. Leave out objective.")


def _check_uncertainty(settings: Settings) -> None:
    """Check the keys by which plans are played (policy, variation and scenarios), and drop repeats, in place.

    A policy other than "static" that is given no variation gets a variation of 0.
    """
    for policy in settings.policy:
        if policy not in POLICIES:
            raise unknown("policy", policy, POLICIES)
    settings.policy = _distinct(settings.policy)
    if settings.variation != [None] or settings.policy != ["static"]:
        given = (
            not_negative("variation", unquoted(0 if variation is None else variation))
            for variation in settings.variation
        )
        settings.variation = _distinct([round(level, 12) for level in given])
    settings.scenarios = _distinct(
        [whole_number("scenarios", unquoted(count), minimum=1) for count in settings.scenarios]
    )
    for key, maximum in (("variation", MAX_VARIATION), ("scenarios", MAX_SCENARIOS)):
        for value in getattr(settings, key):
            if (value or 0) > maximum:
                share = " It is a share of the mean: 0.3 for 30%." if key == "variation" else ""
                raise InputError(f"{key}={value:g} is not allowed. Give at most {maximum:,}.{share}")
    if settings.variation == [None] and len(settings.scenarios) > 1:
        raise InputError("scenarios has no effect without variation. Set that too, as in variation=0.3.")


def _check_name(name: str) -> None:
    """Raise InputError if a sweep's name cannot be that of a folder among the outputs."""
    if _RESERVED.fullmatch(name) or len(name.encode(errors="replace")) > 200:
        raise InputError(
            f'name="{name}" cannot be a folder among the outputs. Choose a short name without slashes or a leading dot.'
        )
    if os.name == "nt" and NOT_ON_WINDOWS.search(name):
        raise InputError(f'name="{name}" cannot be a folder on Windows. Use letters, digits, - and _.')


def _distinct(values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def escaped(value: Any) -> Any:
    """Return a value with each ${ in its text escaped, at any depth, so that OmegaConf sees no interpolation."""
    if isinstance(value, dict):
        return {key: escaped(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [escaped(item) for item in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value


def yaml_text(values: dict[str, Any]) -> str:
    """Return a config as text that reads back to the same values."""
    return yaml.dump(values, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None)


class _Dumper(yaml.SafeDumper):
    """A YAML writer that quotes text such as 1e3, which OmegaConf would read back as a number."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?[\d_.]+[eE][-+]?\d+$"), list("-+0123456789.")
)
