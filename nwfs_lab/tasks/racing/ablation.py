"""Find what each option gives a tuning's winner, by putting it back to its default (after Fawcett and Hoos 2016).

A setting is a dict of the options that differ from the default. Its percents say, for each training instance, how much
worse than the default it is. No estimate of a dropped trial and no failure enters what is measured here.
"""

from collections.abc import Iterator
from typing import Any

from nwfs_lab.config import Dimension
from nwfs_lab.report.statistics import LEVEL, MIN_INSTANCES, paired
from nwfs_lab.support import Floats
from nwfs_lab.tasks.racing.judging import Scores
from nwfs_lab.tasks.racing.space import Setting, Space, identity, value_at


def ablation(winner: Setting, tried: list[Setting], rivals: int, space: Space, scores: Scores) -> dict[str, Any]:
    """Return the best setting, which is the winner without its needless changes, and what can be said of its options.

    An option's importance is its share of the gain, given only where that is significant. `rivals` counts the trials
    that had a chance to win by luck.
    """
    best = winner
    percents = scores.percents(best)
    assert percents is not None
    losses = _losses(best, percents, space, scores)
    while needless := [option for option, loss in losses.items() if round(loss.mean(), 9) <= 0]:
        option = min(needless, key=lambda option: losses[option].mean())
        best = _put_back(option, best, space) or {}
        percents = percents + losses[option]
        losses = _losses(best, percents, space, scores)

    gain_is_clear = _is_clear(-percents, rivals)
    # Options that need each other would each claim all of the gain, so their shares are scaled to add up to 1 at most.
    total = max(-percents.mean(), sum(loss.mean() for loss in losses.values()))
    clear = [option for option, loss in losses.items() if gain_is_clear and _is_clear(loss, rivals)]
    values = space.values(best)
    unchanged = [
        dimension for dimension in space.dimensions if dimension.option in values and dimension.option not in best
    ]
    idle = [dimension.option for dimension in unchanged if _is_idle(dimension, best, tried, space, scores)]
    importance = {option: float(losses[option].mean() / total) for option in clear}
    return {
        "best": {option: value for option, value in values.items() if option not in idle},
        "importance": importance,
        "changes": best,
        "put_back": [option for option in winner if option not in best],
        "without_effect": idle,
        "percent_above_default": float(percents.mean()),
        "gain_is_clear": gain_is_clear,
    }


def _put_back(option: str, setting: Setting, space: Space) -> Setting | None:
    """Return the setting with one option at its default, or None if that is forbidden."""
    return space.setting(setting | {option: space.default[option]})


def _losses(best: Setting, percents: Floats, space: Space, scores: Scores) -> dict[str, Floats]:
    """Return, for each changed option, the percent that is lost on each instance by putting it back to its default.

    An option is left out if that gives a forbidden setting or a failure.
    """
    losses = {}
    for option in best:
        simpler = _put_back(option, best, space)
        without = None if simpler is None else scores.percents(simpler)
        if without is not None:
            losses[option] = without - percents
    return losses


def _is_clear(gains: Floats, rivals: int) -> bool:
    """Return whether the mean gain is significantly above 0, by the paired t-test.

    The test has Bonferroni's correction, since the winner is the luckiest of the rivals.
    """
    if len(gains) < MIN_INSTANCES:
        return False
    test = paired(gains)
    return test.mean > 0 and (test.p or 0) * max(rivals, 1) < LEVEL


def _is_idle(dimension: Dimension, best: Setting, tried: list[Setting], space: Space, scores: Scores) -> bool:
    """Return whether other values of this option alone were tried, and none of them changed any result."""
    others = list(_neighbours(dimension, best, tried, space))
    return bool(others) and all(_gives_the_same(other, best, scores) for other in others)


def _neighbours(dimension: Dimension, best: Setting, tried: list[Setting], space: Space) -> Iterator[Setting]:
    """Yield settings that differ from the best in this option alone. The trials come first, as they cost nothing."""
    option = dimension.option
    for setting in tried:
        if option in setting and identity(setting) == identity(best | {option: setting[option]}):
            yield setting
    probes = dimension.values if dimension.kind == "choice" else [value_at(dimension, place) for place in (0, 0.5, 1)]
    for value in probes:
        probe = space.setting(best | {option: value})
        if probe and option in probe:
            yield probe


def _gives_the_same(setting: Setting, best: Setting, scores: Scores) -> bool:
    """Return whether a setting has the same plans and scores as the best on every instance."""
    return all(first == second for first, second in zip(scores.of(setting), scores.of(best), strict=True))
