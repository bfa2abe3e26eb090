"""What a plugin declares of its options: some count only under another's value, and some settings are forbidden.

These are irace's conditional parameters and forbidden configurations (López-Ibáñez et al. 2016). They are read from
the attributes `nwfs_only_if` and `nwfs_forbidden`, which `traits` sets and any other kind of plugin may have too.
"""

import inspect
from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from nwfs_lab.support import InputError, describe, listed, unknown

Options = Mapping[str, Any]
Condition = dict[str, list[Any]]  # it holds where each of these options has one of its values
Rule = Condition | Callable[..., object]


class Constraints:
    """The conditions and forbidden settings that one plugin declares for its options.

    In each method, an option that is not `given` has its default.
    """

    def __init__(self, name: str, function: Any, defaults: Options) -> None:
        self._name, self._defaults = name, defaults
        self._only_if = self._read_only_if(getattr(function, "nwfs_only_if", {}))
        forbidden = getattr(function, "nwfs_forbidden", [])
        rules = forbidden if isinstance(forbidden, list | tuple) else [forbidden]
        self._rules = [self._read_rule(rule) for rule in rules]

    def is_active(self, option: str, given: Options) -> bool:
        """Return whether the option counts: its condition holds, and every option in that condition counts too."""
        return self._holds(self._only_if.get(option, {}), given)

    def condition_text(self, option: str) -> str:
        """Return the option's condition in words, as in "accept is anneal or tabu", or "" if it always counts."""
        condition = self._only_if.get(option, {})
        return listed(f"{parent} is {' or '.join(map(str, values))}" for parent, values in condition.items())

    def refusal(self, given: Options) -> str:
        """Return the message that says why the given setting is forbidden, or "" if it is allowed."""
        options = {**self._defaults, **given}
        for rule, names in self._rules:
            values = {name: options[name] for name in names}
            if all(self.is_active(name, given) for name in names) and self._forbids(rule, values, given):
                remedy = f"Change {' or '.join(names)}." if names else "Correct its rule."
                return f'"{self._name}" forbids {_setting_text(values) or "every setting"}. {remedy}'
        return ""

    def _holds(self, condition: Condition, given: Options) -> bool:
        """Return whether every option in the condition is active and has one of the values listed for it."""
        return all(
            self.is_active(option, given) and given.get(option, self._defaults[option]) in values
            for option, values in condition.items()
        )

    def _forbids(self, rule: Rule, values: Options, given: Options) -> bool:
        """Return whether a rule forbids the setting. `values` has the options that the rule looks at."""
        if not callable(rule):
            return self._holds(rule, given)
        try:
            return bool(rule(**values))
        except Exception as error:
            raise InputError(
                f'The forbidden= function of "{self._name}" failed at {_setting_text(values)}: {describe(error)}. '
                "Correct it."
            ) from error

    def _read_only_if(self, declared: Any) -> dict[str, Condition]:
        """Return the condition of each conditional option. Raise InputError if they are malformed or form a cycle."""
        example = '{"heat": {"accept": "anneal"}}'
        if not isinstance(declared, Mapping) or not all(isinstance(value, Mapping) for value in declared.values()):
            raise InputError(f'only_if of "{self._name}" is {declared!r}. Write it as {example}.')
        for option in self._known_options("only_if", declared):
            if self._defaults[option] is inspect.Parameter.empty:
                raise InputError(f'only_if of "{self._name}" lets {option} be left out. Give {option} a default.')
        only_if = {option: self._read_condition("only_if", condition) for option, condition in declared.items()}
        try:
            TopologicalSorter(only_if).prepare()
        except CycleError as error:
            cycle = ", which depends on ".join(reversed(error.args[1]))
            raise InputError(f'only_if of "{self._name}" has a cycle: {cycle}. Remove one condition.') from None
        return only_if

    def _read_rule(self, rule: Any) -> tuple[Rule, list[str]]:
        """Return one checked rule of `forbidden`, with the names of the options that it looks at."""
        if callable(rule):
            return rule, self._known_options("forbidden", inspect.signature(rule).parameters)
        if isinstance(rule, Mapping) and rule:
            return self._read_condition("forbidden", rule), list(rule)
        raise InputError(
            f'forbidden of "{self._name}" holds {rule!r}. Give a function whose parameters are options, a dict such '
            'as {"accept": "tabu", "tenure": 0}, or a list of those.'
        )

    def _read_condition(self, place: str, declared: Options) -> Condition:
        """Return a declared condition with a list of values for each option. `place` names it in an error."""
        condition = {}
        for option in self._known_options(place, declared):
            value = declared[option]
            condition[option] = list(value) if isinstance(value, list | tuple | set | range) else [value]
            if callable(value) or not condition[option]:
                raise InputError(f'{place} of "{self._name}" gives {option} no value. Give one, or a list of them.')
        return condition

    def _known_options(self, place: str, options: Options) -> list[str]:
        """Return the options' names, or raise InputError if the plugin has no such option."""
        for option in options:
            if option not in self._defaults:
                raise unknown(f"option in {place} of {self._name}", option, self._defaults)
        return list(options)


def _setting_text(options: Options) -> str:
    return " with ".join(f"{name}={value}" for name, value in options.items())
