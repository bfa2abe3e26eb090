"""One registered function, and what its signature asks for.

After its first arguments, each parameter is a need or an option. A need, such as `rng` or `budget`, is handed over by
the framework. An option is set by the user. The framework adds some options that it acts on itself, such as a
heuristic's `time_limit`. `later_names` lists the names that came after the first release, and so give way to a user's
own.
"""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from nwfs_lab.heuristics import RULES, exact
from nwfs_lab.plugins.constraints import Constraints
from nwfs_lab.plugins.programs import Program
from nwfs_lab.plugins.source import Source
from nwfs_lab.problem import DEFAULT_TIME_PER_JOB, LIMITS, Budget, Instance
from nwfs_lab.support import InputError, Traits, later_names, traits_of, unknown, unquoted

# The needs that each kind of plugin may have.
_PROVIDED = {"heuristic": {"objective", "r", "rng", "budget", "progress"}, "metric": {"schedules"}, "shop": {"choices"}}
# A need of built-in heuristics with an aim of their own: the objective, unless it is makespan or total completion time.
NAMED_OBJECTIVE = "named_objective"
_FIRST_ARGUMENTS = {
    "heuristic": ["the instance"],
    "generator": [],
    "metric": ["the results"],
    "objective": ["the schedule"],
    "shop": ["the instance", "the sequence"],
}
_OF_ANY_SET = ("names", "machines", "capacities", "setups", "due", "releases")  # options added to every generator
NO_DEFAULT = inspect.Parameter.empty
_WANTED = {"int": "a whole number", "float": "a number", "bool": "true or false", "str": "text", "list": "a list"}


@dataclass(frozen=True, eq=False)
class Plugin:
    """One named function that extends the lab, with where it comes from."""

    kind: str  # heuristic, generator, metric, objective or shop
    name: str
    function: Callable[..., Any]
    source: Source

    @property
    def built_in(self) -> bool:
        """Whether the plugin comes with the lab."""
        return self.source.kind == "built-in"

    @property
    def traits(self) -> Traits:
        """What the function declares about itself with the `traits` decorator."""
        return traits_of(self.function)

    @property
    def summary(self) -> str:
        """The first line of the function's docstring."""
        function = getattr(self.function, "func", self.function)
        return (inspect.getdoc(function) or "").partition("\n")[0]

    @cached_property
    def _parameters(self) -> dict[str, inspect.Parameter]:
        """The parameters that can be given by keyword, without the first ones that every plugin of its kind takes."""
        try:
            parameters = list(inspect.signature(self.function).parameters.values())
        except (TypeError, ValueError) as error:
            raise InputError(f'The {self.kind} "{self.name}" has no signature. Wrap it in a plain function.') from error
        first = _FIRST_ARGUMENTS[self.kind]
        if len(parameters) < len(first):
            count = "one argument" if parameters else "no arguments"
            raise InputError(f'The {self.kind} "{self.name}" takes {count}. Its first must be {" and ".join(first)}.')
        parameters = parameters[len(first) :]
        return {
            parameter.name: parameter
            for parameter in parameters
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
        }

    @cached_property
    def needs(self) -> frozenset[str]:
        """The parameters that the framework fills. They also say which axes of a sweep matter to the plugin."""
        provided = set(_PROVIDED.get(self.kind, ()))
        if self.built_in:
            provided.add(NAMED_OBJECTIVE)
        return frozenset(self._parameters.keys() & provided) | self._later_needs

    @cached_property
    def _later_needs(self) -> frozenset[str]:
        """The needs that came after the first release. A parameter of such a name is one only if it has no default."""
        names = self._parameters.keys() & later_names.NEEDS if self.kind == "heuristic" else set()
        return frozenset(name for name in names if self._parameters[name].default is NO_DEFAULT)

    def returns_front(self, options: Mapping[str, Any]) -> bool:
        """Return whether a heuristic asks for a pair of objectives, and so returns any number of plans."""
        return "objectives" in self.needs and "objectives" not in options

    @cached_property
    def options(self) -> dict[str, Any]:
        """The default of each option, the framework's added ones included. It is NO_DEFAULT for a required option."""
        handed = self.needs if self.built_in else self.needs - self._later_needs
        declared = {name: parameter.default for name, parameter in self._parameters.items() if name not in handed}
        added = dict.fromkeys(self._added)
        return declared | added if self.kind == "generator" else added | declared

    @cached_property
    def constraints(self) -> Constraints:
        """The conditions and forbidden settings that the function declares for its options."""
        return Constraints(self.name, self.function, self.options)

    @cached_property
    def _added(self) -> tuple[str, ...]:
        """The options that the framework acts on, unless the function has its own of that name."""
        if self.kind != "generator" and "budget" not in self.needs:
            return ()
        names = _OF_ANY_SET if self.kind == "generator" else LIMITS
        return tuple(name for name in names if name not in self._parameters)

    @property
    def default_r(self) -> Any:
        """The default of the parameter r, the number of passes, or NO_DEFAULT if it has none."""
        return self._parameters["r"].default

    def resolved_r(self, r: int | None) -> int | None:
        """Return the number of passes that the heuristic gets: `r` or else its default, or None if it takes no r."""
        if "r" not in self.needs:
            return None
        if r is None and self.default_r is NO_DEFAULT:
            raise InputError(f'"{self.name}" has no default for r. Set one, as in r=5.')
        return self.default_r if r is None else r

    def checked_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the given options in their declared types. Raise InputError if one is unknown, missing or invalid."""
        self.constraints  # noqa: B018 - reads the declarations, so that a bad one shows now
        prefix = "instances" if self.kind == "generator" else self.kind
        if unknown_names := given.keys() - self.options.keys():
            raise unknown(f"option of {self.name}", next(iter(unknown_names)), self.options)
        for name, default in self.options.items():
            if default is NO_DEFAULT and name not in given and name not in self.needs:
                raise InputError(f'"{self.name}" needs its option {name}. Set {prefix}.{name}=VALUE.')
        options = {name: self._typed(f"{prefix}.{name}", name, value) for name, value in sorted(given.items())}
        if "budget" in self.needs:
            Budget(1, n_machines=1, **self.added(options))  # checks the limits
        for name, rule in getattr(self.function, "nwfs_checks", {}).items():
            if name in options:
                rule(name, options[name])
        if isinstance(self.function, Program):
            self.function.check(self.added(options))
        return options

    def added(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return those options that the framework acts on: a heuristic's limits, or what picks and varies instances."""
        return {name: options[name] for name in self._added if name in options}

    @property
    def asks_for_shop(self) -> bool:
        """Whether a heuristic asks for something that tells it of the shop's rule, such as the objective."""
        if isinstance(self.function, Program):
            return "shop" in self.function.provided
        is_built_in_search = self.built_in and self.function not in RULES  # it makes an objective of its own
        return bool(self.needs & {"objective", "objectives"}) or is_built_in_search

    def is_later(self, option: str) -> bool:
        """Return whether the option is newer than the first release, so that another plugin may have had its name."""
        is_added = option in self._added and option in later_names.FRAMEWORK_OPTIONS
        return is_added or (self.built_in and option in later_names.BUILT_IN_OPTIONS)

    def declared_options(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return those options that go to the function itself, without the ones that the framework acts on."""
        return {name: value for name, value in options.items() if name not in self._added}

    def budget(self, instance: Instance, options: Mapping[str, Any]) -> Budget:
        """Return a new budget for one solve of the instance, with the limits that are among these options."""
        return Budget(instance.n_jobs, n_machines=instance.n_machines, **self.added(options))

    def default_limits(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return the default time limit if these options give no limit. `exact` has none, and decides for itself."""
        is_given = any(options.get(name) is not None for name in LIMITS)
        if is_given or "time_per_job" not in self._added or self.function is exact:
            return {}
        return {"time_per_job": DEFAULT_TIME_PER_JOB}

    def is_timed(self, options: Mapping[str, Any]) -> bool:
        """Return whether its budget is in seconds, so that its results need not repeat."""
        return "budget" in self.needs and Budget(1, n_machines=1, **self.added(options)).seconds < math.inf

    def _typed(self, key: str, name: str, value: Any) -> Any:
        """Return the value of the option `name` in one of the types that it takes, or raise InputError.

        `key` is what the message calls the option. An option of an elaborate type takes any value.
        """
        kinds = self.kinds(name)
        if not kinds or (value is None and ("None" in kinds or self.options[name] is None)):
            return value
        if hasattr(value, "item") and not hasattr(value, "__len__"):  # a NumPy scalar
            value = value.item()
        if isinstance(value, str) and "str" not in kinds:
            if "bool" in kinds:
                value = {"true": True, "false": False}.get(value.lower(), value)
            value = unquoted(value)
        elif isinstance(value, list) and "str" not in kinds and kinds & {"int", "float"}:
            value = list(map(unquoted, value))
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if is_number and "int" in kinds and (isinstance(value, int) or ("float" not in kinds and value.is_integer())):
            return int(value)
        if is_number and "float" in kinds:
            return float(f"{value:.15g}")  # a sweep's range() yields the likes of 0.30000000000000004
        if is_number and "str" in kinds:
            return str(value)
        if type(value).__name__ in kinds or (isinstance(value, tuple) and "list" in kinds):
            return value
        wanted = " or ".join(text for kind, text in _WANTED.items() if kind in kinds)
        raise InputError(f"{key}={value} is not allowed for {self.name}. Give {wanted}.")

    def number_kinds(self, name: str) -> set[str]:
        """Return an option's `kinds`, or else the number types in an annotation such as Optional[int].

        No value is checked against such an annotation.
        """
        if (kinds := self.kinds(name)) or name not in self._parameters:
            return kinds
        union = re.fullmatch(r"(?:\w+\.)?(?:Optional|Union)\[([\w, .]*)\]", str(self._parameters[name].annotation))
        return set(re.findall(r"\b(?:int|float)\b", union[1])) if union else set()

    def kinds(self, name: str) -> set[str]:
        """Return the names of the plain types that an option's annotation or default allows.

        The set is empty for a more elaborate type.
        """
        if name not in self._parameters:  # the framework has added it
            if name in _OF_ANY_SET:
                return set()
            return {"int" if name == "iterations" else "float", "None"}
        parameter = self._parameters[name]
        if parameter.annotation is parameter.empty:
            kind = type(parameter.default).__name__
            return {"int": {"int", "float"}, "float": {"float"}, "bool": {"bool"}, "str": {"str"}}.get(kind, set())
        text = parameter.annotation.__name__ if isinstance(parameter.annotation, type) else str(parameter.annotation)
        kinds = {part.strip() for part in re.sub(r"\[.*?\]", "", text).split("|")}
        return kinds if kinds <= {*_WANTED, "None"} else set()
