"""The decorators that plugins are marked with, and the functions that read those marks.

The built-in plugins use them too, so they lie in the lowest package. A mark is an attribute of a plugin's function.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import pluggy

from nwfs_lab.support.errors import InputError

hookimpl = pluggy.HookimplMarker("nwfs_lab")
"""A decorator for a plugin's hook, such as `nwfs_heuristics`, which returns its functions by name."""

Functions = Mapping[str, Callable[..., Any]]
Forbidden = Callable[..., object] | Mapping[str, Any]
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Traits:
    """What `traits` declared of a plugin, in plain values that results can store."""

    higher_is_better: bool = False
    reconstruction: bool = False
    synthetic: bool = False
    regular: bool = False
    inputs: tuple[str, ...] | None = None  # None is no declaration, and an empty one says that no file is read


@dataclass(frozen=True)
class ShopParts:
    """The optional parts that a shop plugin declares beside its main function. `traits` explains each."""

    choices: Any = None
    step: Callable[..., Any] | None = None
    bound: Callable[..., Any] | None = None
    search: Callable[..., Any] | None = None
    proof: Callable[..., Any] | None = None
    replay: Callable[..., Any] | None = None
    # For a built-in shop that is a class: a function that makes it from the no-wait instance and its previous shop.
    whole: Callable[..., Any] | None = None


def parts_of(function: object) -> ShopParts:
    """Return the optional parts that `traits` declared of a shop."""
    return getattr(function, "nwfs_parts", ShopParts())


def traits_of(function: object) -> Traits:
    """Return what `traits` declared of a function, or the defaults."""
    return getattr(function, "nwfs_traits", Traits())


def traits(
    *,
    higher_is_better: bool = False,
    reconstruction: bool = False,
    synthetic: bool = False,
    only_if: Mapping[str, Mapping[str, Any]] | None = None,
    forbidden: Forbidden | Sequence[Forbidden] | None = None,
    regular: bool = False,
    inputs: Sequence[str | os.PathLike[str]] | str | None = None,
    choices: int | str | Callable[..., int] | None = None,
    step: Callable[..., Any] | None = None,
    bound: Callable[..., Any] | None = None,
    search: Callable[..., Any] | None = None,
    proof: Callable[..., Any] | None = None,
    replay: Callable[..., Any] | None = None,
) -> Callable[[F], F]:
    """Return a decorator that declares what a plugin's signature cannot say.

    Args:
        higher_is_better: For a metric: reports rank it that way.
        reconstruction: For a heuristic that was rebuilt without its paper. Reports mark it †.
        synthetic: For a generator that imitates real data. Reports say so.
        only_if: A heuristic's options that count only under another's value, or one of a list of values, as in
            `{"heat": {"accept": "anneal"}}`.
        forbidden: The settings that must never run: a function whose parameters are options, such as `lambda low, high:
            low > high`; a dict of values that must not meet; or a list of those.
        regular: For an objective that never falls when a job completes later. Only then is the best order an optimum,
            which `exact` and `pareto_front` can prove on a small line.
        inputs: The files that a heuristic's or an objective's compiled code or programs read, as in `["models/*"]`.
            Stored solves are reused only while those are unchanged. An empty list says that there are none.
        choices: For a shop in which each job has a choice: how many there are, the name of the option that says so, or
            a function whose parameters are `instance` or options. The shop then has the parameter `choices`.
        step: For a shop: a function of the instance that returns a `Step`. Like the next four, it is also given the
            options that it has parameters for, and may return None where it has no answer.
        bound: For a shop: a function of the instance that returns `LowerBounds`. It may ask for `budget`, which
            is None where there is no limit.
        search: For a shop: what `ils` runs in it. It is a function of the objective, may ask for `rng`, `budget`,
            `progress` and `start`, and returns what a heuristic does.
        proof: For a shop: likewise what `exact` runs. It may ask for `memory`, in bytes, and not for `rng`.
        replay: For a shop: a function of a `Schedule` and of a table of actual times in ticks. It returns when each job
            then enters each stage, in ticks, if none is called before its planned start.

    Returns:
        The decorator, which returns the function itself. A bad declaration is an InputError.
    """
    declared = Traits(higher_is_better, reconstruction, synthetic, regular, _patterns(inputs))
    parts = ShopParts(choices, step, bound, search, proof, replay)
    for name, part in vars(parts).items():
        if name != "choices" and part is not None and not callable(part):
            raise InputError(f"{name} is {part!r}. Give a function.")

    def mark(function: F) -> F:
        """Store the declarations as attributes of the function, and return it."""
        function.nwfs_traits = declared  # type: ignore[attr-defined]
        # These are kept apart from Traits, which results store as JSON.
        if parts != ShopParts():
            function.nwfs_parts = parts  # type: ignore[attr-defined]
        if only_if is not None:
            function.nwfs_only_if = only_if  # type: ignore[attr-defined]
        if forbidden is not None:
            function.nwfs_forbidden = forbidden  # type: ignore[attr-defined]
        return function

    return mark


def _patterns(inputs: Any) -> tuple[str, ...] | None:
    """Return the declared input files as a tuple of texts, or None if none were declared. Refuse what is no path."""
    if inputs is None:
        return None
    patterns = inputs if isinstance(inputs, list | tuple) else [inputs]
    if not all(isinstance(pattern, str | os.PathLike) and str(pattern) for pattern in patterns):
        raise InputError(f'inputs is {inputs!r}. Give a list of files, folders or patterns, as in ["models/*"].')
    return tuple(map(os.fspath, patterns))


def whole_shop(make: Callable[..., Any]) -> Callable[[F], F]:
    """Declare that a built-in shop is the subclass of Shop which `make` returns, and not its function alone."""

    def mark(function: F) -> F:
        function.nwfs_parts = ShopParts(whole=make)  # type: ignore[attr-defined]
        return function

    return mark


def checks(**rules: Callable[[str, Any], object]) -> Callable[[F], F]:
    """Return a decorator that gives options of a built-in plugin their checks, which run before any work starts.

    Each rule takes the option's name and its value, and raises InputError for a bad one.
    """

    def mark(function: F) -> F:
        function.nwfs_checks = rules  # type: ignore[attr-defined]
        return function

    return mark
