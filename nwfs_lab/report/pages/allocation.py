"""The report's answer to how sequencing and the machines at each stage interact (Ye 2017, section 5.2).

An allocation is the number of parallel machines at each stage, written as in "1-2-1". The base is the one with the
fewest machines. The naive heuristic is the sweep's first, and the best is the one with the lowest mean.
"""

import numpy as np
import pandas as pd

from nwfs_lab.experiment import Results
from nwfs_lab.problem import describe_alpha
from nwfs_lab.report.comparison import Comparison, ranked_throughout
from nwfs_lab.report.figures import Effect, interval_lines
from nwfs_lab.report.pages.document import Block, Callout, Section
from nwfs_lab.report.pages.estimates import as_effect, in_cells, in_words, sign_of
from nwfs_lab.report.pages.table import ReportTable, fixed

_NEEDS = (
    "This question needs complete results at α = 0 or 1, for two or more heuristics and instances, on sets that differ "
    "only in instances.capacities. One of those must have one machine more than the smallest."
)


class _Design:
    """One objective's values, with a row an instance and a column for each allocation and heuristic."""

    def __init__(self, groups: list[Comparison]) -> None:
        """Gather comparisons that differ in their allocation, and note whether they suffice for an answer."""
        self.first = groups[0]
        self.facts = self.first.results.about["stages"]
        column = "makespan" if self.first.alpha else "total_completion_time"
        self.labels = ranked_throughout(groups)
        self.objective = describe_alpha(self.first.alpha)
        self.groups = {_text(self.facts[group.set_label][0]["capacities"]): group for group in groups}
        self.values = pd.concat(
            {key: group.per_instance(column)[self.labels] for key, group in self.groups.items()}, axis=1
        )
        counts = {key: np.array(key.split("-"), int) for key in self.groups}
        self.base = min(counts, key=lambda key: counts[key].sum())
        steps = {
            key: machines - counts[self.base]
            for key, machines in counts.items()
            if len(machines) == len(counts[self.base])
        }
        # By stage, counted from 1: the allocation that has one machine more there than the base.
        self.extra = {int(step.argmax()) + 1: key for key, step in steps.items() if np.abs(step).sum() == 1}
        self.is_complete = (
            len(self.groups) == len(groups)
            and not any(group.failed for group in groups)
            and len(self.labels) > 1
            and len(self.values) > 1
            and bool(self.extra)
            and bool((self.values > 0).all(axis=None))
        )
        if self.is_complete:
            self.naive = self.labels[0]
            self.best = self.values.T.groupby(level=1).mean().mean(axis=1).idxmin()
        self.terms = f"On {len(self.values)} instances, at α = {self.first.alpha:g}.{self.first.budget}"

    def saving(self, before: tuple[str, str], after: tuple[str, str]) -> pd.Series:
        """Return by instance the percent that `after` saves on `before`. Each is an allocation and a heuristic."""
        return 100 * (1 - self.values[after] / self.values[before])

    def by_sequencing(self, allocation: str) -> pd.Series:
        """Return by instance the percent that the best heuristic saves on the naive one, with one allocation."""
        return self.saving((allocation, self.naive), (allocation, self.best))

    def by_machine(self, stage: int, label: str) -> pd.Series:
        """Return by instance the percent that one more machine at a stage saves on the base, for one heuristic."""
        return self.saving((self.base, label), (self.extra[stage], label))


def allocation_sections(results: Results, groups: list[Comparison]) -> tuple[list[Block], list[Section]]:
    """Return an answer and a section for each objective. If the sweep cannot answer for either, say what it needs."""
    answers: list[Block] = []
    sections = []
    for alpha in (1, 0):
        at_alpha = [group for group in groups if group.alpha == alpha and group.r == groups[0].r]
        if not at_alpha:
            continue
        design = _Design(at_alpha)
        if design.is_complete:
            title = f"Allocation and sequencing: {design.objective}"
            sections.append(Section(title, _blocks(design), f"allocation alpha{design.first.alpha:g}"))
            answers.append(Callout(design.objective.capitalize(), _answer(design)))
    return answers or [_NEEDS], sections


def _text(capacities: list[int]) -> str:
    """Return an allocation as text, as in "1-2-1"."""
    return "-".join(map(str, capacities))


def _answer(design: _Design) -> str:
    """Return a sentence on what sequencing saves, where one more machine saves most, and how the two interact."""
    best = design.first.name(design.best)
    naive = design.first.name(design.naive)
    stage, *others = sorted(design.extra, key=lambda stage: -design.by_machine(stage, design.best).mean())
    gain = design.by_machine(stage, design.best)
    close_stages = [stage for stage in others if not sign_of(gain - design.by_machine(stage, design.best))]
    interaction = design.by_sequencing(design.extra[stage]) - design.by_sequencing(design.base)
    change = {0: "neither clearly raises nor lowers", 1: "raises", -1: "lowers"}[sign_of(interaction)]
    rival = f" (though not clearly more than at stage {close_stages[0]})" if close_stages else ""
    return (
        f"With {design.base} machines, {best} saves {in_words(design.by_sequencing(design.base))} on {naive}; one more "
        f"machine does most at stage {stage}{rival}, "
        f"where it saves a further {in_words(gain)}; and that machine {change} what sequencing saves, by "
        f"{in_words(interaction, ' points')}."
    )


def _blocks(design: _Design) -> list[Block]:
    """Return the figure and tables behind an answer: savings, shares of variance, one more machine, and the stages."""
    name, terms = design.first.name, design.terms
    baseline = (design.base, design.naive)
    lines: dict[str, Effect] = {
        name(label): as_effect(
            "machines at each stage", {key: design.saving(baseline, (key, label)) for key in design.groups}
        )
        for label in design.labels
    }
    caption = (
        f"The {design.objective} that is saved on {name(design.naive)} with {design.base} machines, in percent. {terms}"
    )
    grid = [
        [key, *(fixed(effect.means[position], 1) for effect in lines.values())]
        for position, key in enumerate(design.groups)
    ]
    places = []
    for stage, key in sorted(design.extra.items()):
        with_naive = design.by_machine(stage, design.naive)
        with_best = design.by_machine(stage, design.best)
        places.append([str(stage), key, *in_cells(with_naive), *in_cells(with_best)])
    header = [
        "stage",
        "machines",
        *(text for label in (design.naive, design.best) for text in (f"with {name(label)}, %", "95% interval")),
    ]
    return [
        interval_lines(
            "savings",
            f"{caption} Bars are 95% intervals; lines that are not parallel show an interaction.",
            "saved (%)",
            {"": lines},
        ),
        ReportTable("savings", caption, ["machines", *lines], grid, alike=True),
        _factors(design),
        ReportTable(
            "one_more_machine", f"What one machine more than {design.base} saves. {terms}", header, places, left=2
        ),
        _stages(design),
    ]


def _factors(design: _Design) -> ReportTable:
    """Return a table of the shares of variance that are due to the allocation, the heuristic and their interaction."""
    logs = np.log(design.values)
    # By instance, allocation and heuristic.
    cube = np.array([logs[key][design.labels].to_numpy() for key in design.groups]).transpose(1, 0, 2)
    cube -= cube.mean(axis=(1, 2), keepdims=True)
    allocation = cube.mean(axis=2, keepdims=True)
    sequencing = cube.mean(axis=1, keepdims=True)
    parts = {"allocation": allocation, "sequencing": sequencing, "interaction": cube - allocation - sequencing}
    whole = np.maximum((cube**2).mean(axis=(1, 2)), 1e-300)
    rows = [[name, *in_cells(pd.Series(100 * (part**2).mean(axis=(1, 2)) / whole))] for name, part in parts.items()]
    caption = (
        f"Each factor's share of the variance in the logarithm of the {design.objective}, within an instance. It holds "
        f"for these allocations and heuristics only. {design.terms}"
    )
    return ReportTable("factors", caption, ["factor", "share %", "95% interval"], rows)


def _stages(design: _Design) -> ReportTable:
    """Return a table of each allocation's cycle times, and the stages' utilisation by the naive and best heuristics."""
    rows, pair = [], (design.naive, design.best)
    for key, group in design.groups.items():
        cycles = pd.DataFrame({facts["instance"]: facts["cycles"] for facts in design.facts[group.set_label]}).T
        makespans = group.per_instance("makespan").reset_index(["jobs", "machines"])
        achieved = {label: makespans[label] / makespans["jobs"] for label in pair}
        imbalance = (cycles.max(axis=1) / cycles.mean(axis=1)).mean()
        row = [key, *(fixed(cycle, 1) for cycle in cycles.mean()), fixed(imbalance)]
        for label in pair:
            used = 100 * cycles.div(achieved[label], axis=0).mean()
            row += [fixed(achieved[label].mean(), 1), *(fixed(percent, 0) for percent in used)]
        rows.append(row)
    stages = [f"stage {stage + 1}" for stage in cycles]
    over = [("", "machines"), *(("cycle time", heading) for heading in (*stages, "imbalance"))]
    headings = ["achieved", *(f"{stage} %" for stage in stages)]
    over += [(design.first.name(label), heading) for label in pair for heading in headings]
    caption = (
        "A stage's cycle time is its mean time per job over its machines, and the imbalance is the largest over their "
        f"mean. For two heuristics: the cycle time achieved, as makespan per job, and each stage's utilisation."
        f" {design.terms}"
    )
    return ReportTable("stages", caption, [" ".join(headings).strip() for headings in over], rows, over=over)
