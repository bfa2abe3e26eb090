"""Run the trials of a tuning. The default is the first, and a setting is dropped once it is clearly behind the best.

A setting is a dict of the heuristic's options that differ from the default. Its score on an instance is in percent
above the default's, so lower is better.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nwfs_lab.report.statistics import signed_rank_sum, wilcoxon
from nwfs_lab.support import counted
from nwfs_lab.tasks.racing.ablation import ablation
from nwfs_lab.tasks.racing.judging import FIRST_INSTANCES, Scores
from nwfs_lab.tasks.racing.proposing import Proposer
from nwfs_lab.tasks.racing.space import Setting, Space

LEVEL = 0.05  # of Wilcoxon's test, which is one-sided here


@dataclass(frozen=True, eq=False)
class Trial:
    """One setting that was tried, and how it did."""

    setting: Setting
    status: str  # complete, pruned (dropped early) or failed
    percents: list[float]  # above the default, on the instances that it solved
    percent: float | None  # on all instances: an estimate if it was pruned, and None if it failed
    error: str = ""


def race(space: Space, scores: Scores, max_trials: int, seed: int, note: Callable[[str], None]) -> dict[str, Any]:
    """Try up to `max_trials` settings, and return what is stored: the trials, the best one, and options' importance.

    `note` is given a line on each trial as it ends.
    """
    n_settings = None  # the default and all others, where they are few enough to count
    if space.enumerated is not None:
        n_settings = 1 + sum(map(bool, space.enumerated))
        max_trials = min(max_trials, n_settings)
    proposer = Proposer(space, seed)
    winner = trial = Trial({}, "complete", [judgement.percent for judgement in scores.of({})], 0.0)
    trials: list[Trial] = []
    while True:
        trials.append(trial)
        note(f"Trial {len(trials)} of {max_trials}: {_described(trial, space)}")
        proposer.tell(trial.setting, trial.percent)
        if len(trials) == max_trials or (setting := proposer.propose(winner.setting)) is None:
            break
        trial = _run(setting, winner, trials, scores)
        if trial.status == "complete":
            winner = min(winner, trial, key=lambda rival: (rival.percent, len(rival.setting)))
    tried = [trial.setting for trial in trials]
    # Trials with the same results had one chance of luck between them.
    rivals = len({tuple(trial.percents) for trial in trials if trial.status != "failed"}) - 1
    return ablation(winner.setting, tried, rivals, space, scores) | {
        "trials": [_row(number, trial, winner, space) for number, trial in enumerate(trials, 1)],
        "best_trial": trials.index(winner) + 1,
        "space": [
            dataclasses.asdict(dimension) | {"only_if": space.constraints.condition_text(dimension.option)}
            for dimension in space.dimensions
        ],
        "instances": scores.n_instances,
        "default": space.default,
        "exhaustive": n_settings is not None and len(trials) >= n_settings,
    }


def _run(setting: Setting, winner: Trial, earlier: list[Trial], scores: Scores) -> Trial:
    """Score a setting instance by instance, until it fails, is significantly behind the winner, or has met them all."""
    percents: list[float] = []
    for judgement in scores.of(setting):
        if judgement.error:
            return Trial(setting, "failed", percents, None, judgement.error)
        percents.append(judgement.percent)
        if _is_time_to_test(len(percents), scores.n_instances):
            behind = np.subtract(percents, winner.percents[: len(percents)]).round(9)  # noise would break ties
            if behind.mean() > 0 and signed_rank_sum(behind) > 0 and wilcoxon(behind) / 2 < LEVEL:
                return Trial(setting, "pruned", percents, _estimate(percents, winner, earlier))
    return Trial(setting, "complete", percents, round(float(np.mean(percents)), 9))


def _estimate(percents: list[float], winner: Trial, earlier: list[Trial]) -> float:
    """Estimate a dropped trial's mean on all instances, from the complete trial whose first results were most alike.

    The estimate is always behind the winner, so that a dropped trial never passes for the best.
    """
    complete = np.array([trial.percents for trial in earlier if trial.status == "complete"])
    differences = np.subtract(percents, complete[:, : len(percents)])
    estimates = complete.mean(axis=1) + differences.mean(axis=1)
    is_behind = estimates > np.mean(winner.percents)  # the estimate from the winner itself always is
    return float(estimates[np.where(is_behind, differences.std(axis=1), np.inf).argmin()])


def _is_time_to_test(done: int, total: int) -> bool:
    """Return whether to test, after `done` of `total` instances, if a setting should be dropped.

    The test is slow, and the later it comes the less it saves, so from the 30th instance on it is made less often.
    """
    return FIRST_INSTANCES <= done < total and (done < 30 or done % (total // 20 + 1) == 0)


def _described(trial: Trial, space: Space) -> str:
    """Return a line for the terminal with a trial's options and its result."""
    setting = ", ".join(f"{option}={value}" for option, value in space.values(trial.setting).items())
    if not trial.setting:
        return f"{setting}: the default"
    if trial.percent is None:
        return f"{setting}: failed"
    early = f", dropped after {counted(len(trial.percents), 'instance')}" if trial.status == "pruned" else ""
    return f"{setting}: {trial.percent:+.3f}% against the default{early}"


def _row(number: int, trial: Trial, winner: Trial, space: Space) -> dict[str, Any]:
    """Return a trial's row of trials.csv."""
    values = space.values(trial.setting)
    return {
        "trial": number,
        **{f"heuristic.{option}": _cell(values.get(option, "")) for option in space.default},
        "percent_above_default": trial.percent,
        "status": trial.status,
        "instances": len(trial.percents),
        "error": trial.error,
        "is_default": not trial.setting,
        "is_best": trial is winner,
    }


def _cell(value: Any) -> Any:
    """Return a number or None as it is, and any other value of an option as text."""
    return value if isinstance(value, int | float | None) else str(value)
