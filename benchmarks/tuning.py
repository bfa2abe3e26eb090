"""What each part of a tuning's proposer gives, on synthetic losses and with no solves. It takes about five minutes.

A search is scored by the loss of its best setting, where 0 is the optimum and 1 is the median setting. A figure is that
loss over the whole proposer's on the same problem: the geometric mean, with its standard error. Above 1 is worse.
"""

import itertools
from typing import Any

import numpy as np
import pandas as pd
import sklearn

from nwfs_lab.config import Dimension
from nwfs_lab.plugins import Plugin, Source
from nwfs_lab.support import Floats, stream, traits
from nwfs_lab.tasks.racing import Space, proposing
from nwfs_lab.tasks.racing.proposing import Proposer
from nwfs_lab.tasks.racing.space import Setting

GENERAL = ("smooth", "ridged", "basins", "irrelevant", "noisy", "failing")
# Each of these is aimed at the weakness of one kind of step, so the others also have an average of their own.
AIMED = ("plateau", "forbidden", "two bounds")
SEEDS = 24  # problems of each family
TRIALS = (30, 60)  # a longer search begins as a shorter one does, so one search gives both
FLOOR = 0.01  # is added to each loss, since no real tuning could tell smaller ones apart
NOISE = 0.05
KINDS = (
    ("interval", [0.0, 1.0], False),
    ("interval", [0.001, 10.0], True),
    ("whole", [1, 20], False),
    ("choice", list("pqrs"), False),
)


def heuristic_for(family: str) -> Plugin:
    """Return a plugin with the options a to f, which is never called."""

    def mine(instance: Any, a: Any = 0, b: Any = 1, c: Any = 0, d: Any = 0, e: Any = 0, f: Any = 0) -> None: ...

    function = traits(forbidden=lambda a, b: a > b)(mine) if family == "forbidden" else mine
    return Plugin("heuristic", "mine", function, Source("given"))


class Problem:
    """A loss over 1 to 6 options, whose kinds, default and optimum are drawn at random. The first option is real."""

    def __init__(self, family: str, seed: int) -> None:
        self.family, self.seed = family, seed
        rng = stream(seed, family)
        n = 2 + seed % 5 if family in ("ridged", "irrelevant", "forbidden") else 1 + seed % 6
        kinds = [rng.integers(2), *rng.integers(4, size=n - 1)]
        if family == "forbidden":
            kinds[:2] = 0, 0
        dimensions = [Dimension(option, *KINDS[kind]) for option, kind in zip("abcdef", kinds, strict=False)]
        plugin = heuristic_for(family)
        plain = Space(dimensions, plugin, {})
        defaults: list[Setting] = []
        while not defaults:
            defaults = plain.sample(rng, 1)
        self.space = Space(dimensions, plugin, plain.values(defaults[0]))
        self.is_choice = np.equal(kinds, 3)
        points = [self.space.point(setting) for setting in self.space.sample(rng, 200)]
        self.optimum, *self.other_basins = points[:4]
        if family == "forbidden":
            self.optimum[1] = self.optimum[0] = self.optimum[:2].mean()
        self.weights = rng.uniform(0.2, 1, n)
        if family == "irrelevant":
            self.weights[rng.permutation(n)[max(1, n // 3) :]] = 0
        self.rotation = np.linalg.qr(rng.normal(size=(n, n)))[0]
        self.margin = rng.choice([0, 0.1])  # from the optimum to the failures
        losses = [self.raw_loss(point) for point in points]
        self.cap = np.quantile(losses, 0.1) if family == "plateau" else np.inf  # so that nine settings in ten tie
        self.median = min(np.median(losses), self.cap)

    def offsets(self, point: Floats, centre: Floats) -> Floats:
        return np.where(self.is_choice, 0.4 * (point != centre), point - centre)

    def raw_loss(self, point: Floats) -> float:
        offsets = self.offsets(point, self.optimum)
        if self.family == "ridged":  # a narrow valley that follows no axis
            return float(np.geomspace(1, 50, len(point)) @ (self.rotation @ offsets) ** 2)
        if self.family == "basins":  # the deepest is the narrowest
            others = [0.6 * np.exp(-15 * np.mean(self.offsets(point, centre) ** 2)) for centre in self.other_basins]
            return float(1 - max(np.exp(-30 * np.mean(offsets**2)), *others))
        if self.family == "forbidden":  # the loss falls towards the settings with a > b, so the optimum borders on them
            return float(self.weights @ offsets**2 + 0.2 * (point[1] - point[0]))
        return float(self.weights @ offsets**2)

    def loss(self, setting: Setting) -> float:
        return min(self.raw_loss(self.space.point(setting)), self.cap) / self.median

    def seen(self, setting: Setting) -> float | None:
        """Return what a trial shows. Failures lie beyond the optimum's first option, as seen from the default."""
        if self.family == "noisy":
            return self.loss(setting) + NOISE * stream(self.seed, repr(setting)).normal()
        if self.family == "failing":
            side = np.sign(self.optimum[0] - self.space.point({})[0])
            if side * (self.space.point(setting)[0] - self.optimum[0]) > self.margin:
                return None
        return self.loss(setting)


class TwoBounds(Problem):
    """Two bounds that would be best if they crossed, which is forbidden. Only the search's seed varies."""

    def __init__(self, family: str, seed: int) -> None:
        self.family, self.seed = family, seed
        self.space = Space([Dimension(option, *KINDS[0]) for option in "ab"], heuristic_for("forbidden"), {})
        self.cap = np.inf
        self.median = np.median([self.raw_loss(self.space.point(one)) for one in self.space.sample(stream(0), 200)])

    def raw_loss(self, point: Floats) -> float:
        return float(abs(point[0] - 0.6) + abs(point[1] - 0.5) - 0.1)


class NoSpreading(Proposer):
    """TPE takes the turns of spreading out, once each value of each choice has been tried."""

    def _farthest(self, candidates: list[Setting]) -> Setting:
        return candidates[0] if self._with_new_choices(candidates[:1]) else self._draw_by_tpe(candidates)


class NoTpe(Proposer):
    """Compass steps take the turns of TPE, and spreading out does where none is left."""

    def propose(self, best: Setting) -> Setting | None:
        self.best = best
        return super().propose(best)

    def _draw_by_tpe(self, candidates: list[Setting]) -> Setting:
        steps = self._compass_steps(self.best)
        return steps[0] if steps else self._farthest(candidates)


class NoCompass(Proposer):
    """TPE takes the turns of compass steps."""

    def _compass_steps(self, best: Setting) -> list[Setting]:
        return []


class NoRisk(Proposer):
    """No setting counts as likely to fail."""

    def _learn_risk(self) -> None:
        pass


class RandomDraws(NoRisk):
    """Any untried setting is as likely as another."""

    def propose(self, best: Setting) -> Setting | None:
        return self._candidates()[0]


def searched(problem: Problem, kind: type[Proposer]) -> list[dict[str, float]]:
    """Return the logarithm of the best setting's loss, and the failures so far, after each number of trials."""
    proposer = kind(problem.space, problem.seed)
    best: Setting = {}
    lowest, failures, rows = np.inf, 0, []
    for trial in range(1, max(TRIALS) + 1):
        setting = proposer.propose(best) if trial > 1 else {}
        assert setting is not None
        seen = problem.seen(setting)
        proposer.tell(setting, seen)
        if seen is None:
            failures += 1
        elif seen < lowest:
            best, lowest = setting, seen
        if trial in TRIALS:
            rows.append({"trials": trial, "log_loss": np.log(problem.loss(best) + FLOOR), "failures": failures})
    return rows


def measured() -> pd.DataFrame:
    """Return a row for each problem, proposer and number of trials."""
    rows = []
    for family, seed in itertools.product(GENERAL + AIMED, range(SEEDS)):
        problem = TwoBounds(family, seed) if family == "two bounds" else Problem(family, seed)
        for kind in (Proposer, NoSpreading, NoTpe, NoCompass, NoRisk, RandomDraws):
            if kind is not NoRisk or family == "failing":  # without failures it is the whole proposer
                rows += [
                    {"family": family, "seed": seed, "kind": kind.__name__} | row for row in searched(problem, kind)
                ]
    return pd.DataFrame(rows)


def ratio(logarithms: pd.Series) -> str:
    mean = np.exp(logarithms.mean())
    return f"{mean:.2f} ± {mean * logarithms.sem():.2f}" if logarithms.notna().any() else ""


def show(rows: pd.DataFrame) -> None:
    for trials, group in rows.groupby("trials"):
        losses = group.pivot_table("log_loss", ["family", "seed"], "kind", sort=False)
        paired = losses.drop(columns="Proposer").sub(losses["Proposer"], axis=0)
        table = paired.groupby("family", sort=False).agg(ratio)
        table.loc["all general"] = paired.loc[list(GENERAL)].drop(columns="NoRisk").agg(ratio)
        failures = group[group["family"] == "failing"].groupby("kind")["failures"]
        table.loc["failed trials"] = failures.agg(lambda counts: f"{counts.mean():.1f} ± {counts.sem():.1f}")
        print(f"{trials} trials. In a failing problem, {failures.mean()['Proposer']:.1f} of the whole proposer's fail.")
        print(table.fillna("").to_string(), end="\n\n")
    losses = rows.pivot_table("log_loss", ["family", "seed"], "kind", sort=False)  # the mean over the numbers of trials
    print("All families and both numbers of trials together")
    print(losses.drop(columns=["Proposer", "NoRisk"]).sub(losses["Proposer"], axis=0).apply(ratio).to_string())


if __name__ == "__main__":
    proposing._CANDIDATES = 32  # making 256 would take most of the time, and spreading out looks at only 16
    with sklearn.config_context(skip_parameter_validation=True, assume_finite=True):
        show(measured())
