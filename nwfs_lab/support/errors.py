"""The errors that users see, the checks on single values that raise them, and helpers for wording messages."""

import difflib
import math
import re
from collections.abc import Callable, Iterable
from decimal import ROUND_UP, Context
from numbers import Integral, Real
from typing import Any

_CODE = re.compile(r" \[([a-z-]+)\]$", re.MULTILINE)


class InputError(ValueError):
    """Bad input or usage. The message names the place, the value and the remedy.

    Attributes:
        code: The kind of fault, such as "bad-cell". Unlike the wording, it stays the same from release to release.
    """

    code = "bad-input"


class InputWarning(UserWarning):
    """What was assumed or left unused in reading a file. Each of its lines ends with a code in brackets."""

    @property
    def codes(self) -> list[str]:
        """The code of each line, such as "unused"."""
        return _CODE.findall(str(self))


class ShopError(InputError):
    """A shop's own code failed, or gave times that cannot be."""


class HeuristicError(RuntimeError):
    """A heuristic broke its contract: it returned no valid sequence, or changed its instance.

    `solve` raises it. A sweep records it as the status "invalid", and goes on.
    """


def refusal(code: str, message: str) -> InputError:
    """Return an InputError that has this code."""
    error = InputError(message)
    error.code = code
    return error


def coded(code: str, warning: str) -> str:
    """Return the text of a warning, with its code at the end."""
    return f"{warning} [{code}]"


def without_code(warning: str) -> str:
    """Return the text of a warning without the code in brackets at the end of each line."""
    return _CODE.sub("", warning)


def unknown(what: str, name: object, valid: Iterable[str], more: str = "", most: int | None = None) -> InputError:
    """Return the InputError for an unknown name, which suggests the nearest valid names and then lists them all.

    `most` shortens that list, and `more` is added to the message.
    """
    by_lower = {choice.lower(): choice for choice in sorted(valid)}
    near = [by_lower[match] for match in difflib.get_close_matches(str(name).lower(), by_lower, n=3)]
    guess = f" Did you mean {' or '.join(near)}?" if near else ""
    names = ", ".join(by_lower.values()) if most is None else listed(by_lower.values(), most)
    choices = f" Choose from: {names}." if by_lower else " There are none."
    return refusal("unknown-name", f'Unknown {what} "{name}".{guess}{choices}{more}')


def unquoted(value: Any) -> Any:
    """Return the number that a text holds, as where a config file has quotes around it, or else the value itself."""
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d{1,2})?\s*", value):
        return float(value) if re.search("[.eE]", value) else int(value)
    return value


def shown(value: Any) -> str:
    """Return a value as text for a message. A number in quotes keeps them, or it would seem refused as a number."""
    return str(value) if unquoted(value) is value else f'"{value}"'


def whole_number(name: str, value: Any, minimum: int = 0) -> int:
    """Return the value as an int, or raise InputError unless it is a whole number of at least `minimum`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name}={shown(value)} is not allowed. Give a whole number of {minimum} or more.")
    return int(value)


def positive_number(name: str, value: Any) -> float:
    """Return the value as a float, or raise InputError unless it is a finite number above 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name}={shown(value)} is not allowed. Give a number above 0.")
    return float(value)


def not_negative(name: str, value: Any) -> float:
    """Return the value as a float, or raise InputError unless it is a finite number of 0 or more."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name}={shown(value)} is not allowed. Give a number of 0 or more.")
    return float(value)


def if_given(rule: Callable[[str, Any], object]) -> Callable[[str, Any], object]:
    """Return a check of a name and a value that lets None pass, and applies `rule` to any other value."""
    return lambda name, value: None if value is None else rule(name, value)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 solve" and "1,200 solves"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object], max_items: int = 5) -> str:
    """Join items for a sentence, as in "a, b and c". A long list is cut short, as in "a, b and 7 more"."""
    words = list(map(str, items))
    if len(words) > max_items + 1:
        words[max_items:] = [f"{len(words) - max_items:,} more"]
    others = ", ".join(words[:-1])
    last = words[-1] if words else ""
    if others and last:
        return f"{others} and {last}"
    return others or last


def percent_at_most(value: float, bound: float) -> str:
    """Return how far a value is above a bound, as in "0.14%". It is rounded up, so that "within" stays true."""
    if value <= bound:
        return "0%"
    if bound <= 0:
        return "any amount"
    percent = Context(prec=2, rounding=ROUND_UP).create_decimal(f"{100 * (value - bound) / bound:.12g}")
    return f"{percent.normalize():f}%"
