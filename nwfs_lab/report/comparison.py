"""The unit of comparison in a sweep's report: all methods at one instance set, objective, α, ρ and r.

A method is a heuristic with its options, or a paper's values, and is known by its label. Its standing says whether it
is ranked, ranked with a caveat, or shown only. α is the weight of the makespan, ρ scales the CPU budget, and r counts a
heuristic's passes. `results.rows` has a row for each solve, and `results.summary` one for each run: a method at one
seed on all instances of a set. `results.about` holds the sweep's settings and remarks.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from nwfs_lab.experiment import (
    CLASSIC_BLEND,
    RDI,
    Aim,
    Measure,
    Results,
    Standing,
    aim_in,
    alpha_text,
    is_classic,
    measure_in,
    rank_stored,
    stored_standing,
)
from nwfs_lab.problem import FRONT, MAKESPAN, NO_WAIT, TCT, describe_alpha, title_of
from nwfs_lab.report.statistics import Pair, all_pairs, pairs_with
from nwfs_lab.report.terms import (
    budget_in_words,
    front_caveats,
    objective_caveat,
    references_in_words,
    shop_caveat,
    why_rdi,
)
from nwfs_lab.report.wording import CAVEAT_MARK, Name, heuristic_name, set_in_words, set_name, without_lists
from nwfs_lab.support import counted


class Caveat(NamedTuple):
    """A sentence that limits what a table or figure shows."""

    text: str
    label: str = ""  # of the method that it is about, if any


@dataclass(eq=False)
class Comparison:
    """The results of all methods at one point of a sweep, with their ranking, tests and caveats."""

    results: Results
    set_label: str
    alpha: Any  # a number, or FRONT
    r: int | None
    summary: pd.DataFrame  # the rows of `results.summary` that belong here
    variation: float | None = None  # this and the next two are set if the plans were simulated with varying times
    policy: str = "static"
    scenarios: int = 0
    objective: str | None = None  # if the sweep names any
    rho: float | None = None
    second_measure: Measure | None = None  # to rank by in place of its own, as IGD+ gives a second opinion on fronts

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The rows of this comparison's solves."""
        return self.results.rows[self.results.rows["run"].isin(self.summary["run"])]

    @property
    def set_name(self) -> str:
        """The name of the instance set, as a reader sees it."""
        return set_name(self.results, self.set_label)

    @property
    def title(self) -> str:
        """The set, the objective and the settings in words, for headings and captions."""
        r = "" if self.r is None else f", r = {self.r}"
        rho = "" if self.rho is None else f", ρ = {self.rho:g}"
        goal = describe_alpha(self.alpha, self.objective or TCT)
        if self.alpha == 1 and self.objective not in (None, MAKESPAN):
            goal += f", with no weight on {title_of(self.objective)}"
        return f"{self.set_name}, α = {alpha_text(self.alpha)} ({goal}){rho}{r}{self.conditions}"

    @cached_property
    def aim(self) -> Aim:
        """The figure that is compared, as the names of the columns that hold it and its reference."""
        return aim_in(self.rows)

    @property
    def is_front(self) -> bool:
        """Whether the methods give Pareto fronts, and not single schedules."""
        return bool(self.alpha == FRONT)

    @cached_property
    def measure(self) -> Measure:
        """The measure by which the methods are ranked and tested, such as ARPD or the hypervolume."""
        return self.second_measure or measure_in(self.rows)

    @property
    def by_rdi(self) -> bool:
        """Whether the measure is the relative deviation index, and not a percentage."""
        return self.measure == RDI

    @property
    def sameness(self) -> str:
        """The words for what two methods have if they tie throughout. Unlike fronts may have one hypervolume."""
        return f"the same {self.measure.name}" if self.is_front else "identical results"

    @property
    def conditions(self) -> str:
        """The end of the title that says how the plans were simulated. It is empty if they were not."""
        if self.variation is None:
            return ""
        return f", variation {self.variation:g}, {self.policy}, {self.scenarios:,} scenarios"

    @property
    def levels(self) -> dict[str, Any]:
        """This comparison's value on each axis of the sweep, by the name of the axis."""
        of_set = self.results.about["sets"][self.set_label]
        place = {"instances": of_set.get("without_shop", self.set_label), "shop": of_set.get("shop")}
        axes = ("objective", "alpha", "rho", "r", "variation", "policy", "scenarios")
        return place | {axis: getattr(self, axis) for axis in axes}

    @property
    def n_instances(self) -> int:
        """The number of instances in the set."""
        return int(self.summary["solves"].iloc[0])

    @property
    def n_seeds(self) -> int:
        """The number of different seeds among the runs."""
        return int(self.summary["seed"].nunique())

    @cached_property
    def standings(self) -> dict[str, Standing]:
        """The standing of each method, by label."""
        runs = self.summary.drop_duplicates("label")[["label", "run"]].itertuples(index=False)
        return {label: stored_standing(self.results.about, run) for label, run in runs}

    @cached_property
    def unranked(self) -> list[str]:
        """The labels of the methods that are shown but not ranked."""
        return [label for label, standing in self.standings.items() if not standing.is_ranked]

    @cached_property
    def failed(self) -> dict[str, int]:
        """The number of failed solves, for the heuristics that have any."""
        counts = self.summary.groupby("label", sort=False)["failed"].sum()
        return {label: int(count) for label, count in counts.items() if count}

    @cached_property
    def missing(self) -> dict[str, int]:
        """The number of instances without a value, for the published methods that lack any."""
        counts = self.summary.reindex(columns=["label", "missing"]).drop_duplicates("label").fillna(0)
        return {label: int(count) for label, count in counts.itertuples(index=False) if count}

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each metric's mean over the seeds, with a row for each method, ranked or not.

        The row is NaN for a method with failed solves or missing values.
        """
        means = self.summary.groupby("label", sort=False)[list(self.results.about["metrics"])].mean()
        return means.drop(index=[*self.failed, *self.missing]).reindex(means.index)

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """The means of the ranked methods, best first."""
        ranked = self.means.drop(index=self.unranked)
        if self.is_front:  # several may have a hypervolume of 0
            ranked = ranked.sort_values("igd_plus", kind="stable")
        return ranked.sort_values(self.measure.metric, kind="stable", key=self.measure.shortfall)

    @property
    def with_values(self) -> list[str]:
        """The methods that tables by size and by instance show: the ranked ones, best first, and then others."""
        return [*self.metrics.index, *(label for label in self.unranked if label not in self.failed)]

    @cached_property
    def values(self) -> pd.DataFrame:
        """The measure, with a row an instance and a column a ranked method, best first. Seeds are averaged."""
        return self.per_instance(self.measure.column)

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """The table `values`, on a scale on which the reference is 0 and lower is better."""
        return self.measure.shortfall(self.values)

    @property
    def control(self) -> str | None:
        """The method that the others are tested against, if one was named and is ranked here."""
        control = self.results.about.get("control")
        return control if control in self.metrics.index else None

    @property
    def n_pairs(self) -> int:
        """The number of pairs of ranked methods that are tested: those with the control, or else all."""
        ranked = len(self.metrics)
        return ranked - 1 if self.control else ranked * (ranked - 1) // 2

    @cached_property
    def pairs(self) -> list[Pair]:
        """The tests between ranked methods. The first of a pair is the control, or else has the lower ARPD."""
        if not self.n_pairs:
            return []
        return pairs_with(self.deviations, self.control) if self.control else all_pairs(self.deviations)

    @cached_property
    def caveats(self) -> list[Caveat]:
        """The caveats that every table and figure of this comparison must carry, first those on single methods."""
        of_methods = [
            Caveat(standing.sentence(self.name(label, says_unranked=False)), label)
            for label, standing in self.standings.items()
            if standing.reason
        ]
        sentences = list(self.results.about["table_caveats"])
        heuristics = self.results.about["heuristics"]
        if self.by_rdi:
            sentences.append(why_rdi(self.rows))
        if self.is_front:
            sentences += front_caveats(self.rows, heuristics)
        if not is_classic(self.objective) and self.alpha != 1:
            sentences.append(objective_caveat(str(self.objective), self.standings, heuristics))
        of_set = self.results.about["sets"][self.set_label]
        if of_set.get("shop_names", [NO_WAIT]) != [NO_WAIT]:
            ours = [label for label in self.standings if not heuristics[label].get("published")]
            sentences.append(shop_caveat(of_set["shop"], ours, heuristics))
        return [*of_methods, *map(Caveat, filter(None, sentences))]

    def per_instance(self, column: str) -> pd.DataFrame:
        """Return a column's mean over the seeds, with a row an instance and a column a ranked method, best first.

        The index has the levels "jobs", "machines" and "instance".
        """
        rows = self.rows[self.rows["label"].isin(self.metrics.index)].astype({column: float})
        means = rows.groupby(["jobs", "machines", "instance", "label"])[column].mean()
        return means.unstack("label").reindex(columns=self.metrics.index)

    @property
    def reference(self) -> str:
        """The words for what the deviations are measured against, such as "proven optima on 10 instances"."""
        if self.aim != CLASSIC_BLEND:
            return self._reference(self.aim.prefix)
        makespan, tct = self._reference("makespan"), self._reference("tct")
        return makespan if makespan == tct else f"{makespan} for makespan; {tct} for total completion time"

    @cached_property
    def budget(self) -> str:
        """A sentence on the CPU budgets, after a space. It is empty if no heuristic has one."""
        return budget_in_words(self.summary, self.results.about)

    @cached_property
    def terms(self) -> str:
        """The sentences that a caption needs besides the title: the reference, the set, the budget and the seeds."""
        of_set = self.results.about["sets"][self.set_label]
        options = set_in_words(
            self.summary["instance_options"].iloc[0],
            self.rows["instance"].unique().tolist(),
            is_built_in=of_set["source"] == "built-in",
        )
        seeds = f" Means are over {self.n_seeds} seeds." if self.n_seeds > 1 else ""
        if self.summary.groupby("label")["seed"].agg(frozenset).nunique() > 1:
            seeds = " Means are over each heuristic's own seeds."
        played = "" if self.variation is None else ", for the planned times, and are of the mean over the scenarios"
        opening = "Fronts are measured against" if self.is_front else "Deviations are from"
        return f"{opening} {self.reference}{played}.{options}{self.budget}{seeds}"

    @property
    def other_reference(self) -> str:
        """A sentence on a blend's two references, or on that of the objective that α leaves out, if it differs."""
        if self.is_front:
            return ""
        if self.aim == CLASSIC_BLEND:
            return " Each objective has its own reference, so even the best blend may lie above 0."
        other, title = ("tct", "TCT %") if self.alpha == 1 else ("makespan", "Makespan %")
        is_shown = self.alpha < 1 or is_classic(self.objective)
        if not is_shown or self._reference(other) == self.reference:
            return ""
        return f" {title} is against {self._reference(other)}."

    def _reference(self, objective: str) -> str:
        """Return in words the references of one objective, given as the prefix of its columns."""
        return references_in_words(self.rows, objective, self.results.about["reference"])

    def name(self, label: str, *, says_unranked: bool = True) -> Name:
        """Return a method's name for a reader, marked if it has a caveat or, with `says_unranked`, is not ranked."""
        standing = self.standings[label]
        plain = heuristic_name(self.results, label)
        if standing.is_ranked:
            mark = CAVEAT_MARK if standing.reason else ""
        else:
            mark = " (not ranked)" if says_unranked else ""
        return Name.of(without_lists(plain) + mark, plain, label)


def comparisons(results: Results) -> list[Comparison]:
    """Split a sweep's results into its comparisons. Old records are first given their standings, in place."""
    rank_stored(results)
    axes = results.axes
    found = []
    for (set_label, alpha, r, *levels), summary in results.summary.groupby(axes, dropna=False, sort=False):
        passes = None if pd.isna(r) else int(r)
        further_levels = dict(zip(axes[3:], levels, strict=True))
        found.append(Comparison(results, set_label, alpha, passes, summary, **further_levels))
    return found


def caveats_of(groups: list[Comparison]) -> list[Caveat]:
    """Return the caveats for a table or figure that draws on several comparisons.

    A method gets one for each kind of standing that it has. That says where it holds, unless it is the same in all.
    """
    places: dict[tuple[str, str], list[Comparison]] = {}
    for group in groups:
        for label, standing in group.standings.items():
            if standing.reason:
                places.setdefault((label, standing.kind), []).append(group)
    caveats = []
    for (label, _), affected in places.items():
        first, *others = affected
        is_uniform = len({group.standings[label] for group in affected}) == 1
        if is_uniform and len(affected) == len(groups):
            where = ""
        elif others:
            where = f" on {first.title}, and in {counted(len(others), 'more comparison')}"
        else:
            where = f" on {first.title}"
        name = first.name(label, says_unranked=False)
        caveats.append(Caveat(first.standings[label].sentence(name, where), label))
    return [*caveats, *map(Caveat, groups[0].results.about["table_caveats"])]


def differing_in(groups: list[Comparison], *axes: str) -> list[list[Comparison]]:
    """Split comparisons into families whose members differ in these axes alone. "shop" is one of them."""
    families: dict[tuple[Any, ...], list[Comparison]] = {}
    for group in groups:
        key = tuple(level for axis, level in group.levels.items() if axis not in axes)
        families.setdefault(key, []).append(group)
    return list(families.values())


def ranked_throughout(groups: list[Comparison]) -> list[str]:
    """Return the labels of the methods that are ranked in all these comparisons, in the order of the sweep."""
    return [label for label in groups[0].standings if all(label in group.metrics.index for group in groups)]
