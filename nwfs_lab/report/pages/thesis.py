"""The report's section that sets our figures beside those printed in Ye (2017), doi:10.13023/ETD.2017.095.

That thesis compares four heuristics on the makespan (α = 1) and four on the total completion time (α = 0). A group is
one of our comparisons, and `deviations` are in percent, with a row an instance and a column a heuristic. ARPD and MPD
are their mean and maximum, and PBS is the percentage of instances on which a heuristic is best.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nwfs_lab.experiment import Results
from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.figures import Figure, legend, style_of
from nwfs_lab.report.pages.document import Block, Callout, Folded, Section
from nwfs_lab.report.pages.leaderboards import TITLES, cell
from nwfs_lab.report.pages.significance import anova_rows, interval, p_value
from nwfs_lab.report.pages.table import ReportTable, fixed
from nwfs_lab.report.pages.thesis_figures import LARGE_REFERENCE, difference, iterations, tradeoff
from nwfs_lab.report.statistics import one_way_anova, paired

# In the printed tables, a size of 0 by 0 stands for all instances, and the columns are the heuristics in this order.
PRINTED = Path(__file__).parent / "data" / "ye2017.csv"
# These constants are by α. The thesis's own heuristic comes last.
HEURISTICS = {1: ["lc", "adt", "ch", "ait"], 0: ["ph1p", "fnm", "ls", "cfi"]}
ANOVA = {  # DF, SS, MS and p, for the heuristics, the error and the total
    1: [["3", "482.3", "160.782", "0.000"], ["476", "437", "0.918", ""], ["479", "919.3", "", ""]],
    0: [["3", "134.27", "44.76", "0.000"], ["476", "890.40", "1.87", ""], ["479", "1024.68", "", ""]],
}
T_TESTS = {  # the difference, its interval and p, for the thesis's heuristic against each other one
    1: [
        ("-2.407", "(-2.618, -2.196)", "0.000"),
        ("-1.911", "(-2.183, -1.639)", "0.000"),
        ("-0.414", "(-0.574, -0.254)", "0.000"),
    ],
    0: [
        ("-1.397", "(-1.659, -1.135)", "0.000"),
        ("-0.664", "(-0.886, -0.442)", "0.000"),
        ("-0.2517", "(-0.4461, -0.0573)", "0.012"),
    ],
}
# The numbers of the tables on small instances, large ones, the ANOVA and the t-tests, and that of the figure.
NUMBERS = {1: ("4.1", "4.2", "4.3", "4.4", "4.1"), 0: ("4.5", "4.6", "4.7", "4.8", "4.2")}


def thesis_section(results: Results, groups: list[Comparison]) -> Section | None:
    """Return the section for the thesis's study that the sweep repeats, or None if it repeats none."""
    study = results.about["thesis"]
    if study is None:
        return None
    usable = [group for group in groups if not group.failed and group.variation is None]
    large = [group for group in usable if group.set_label == "taillard"]
    if study in ("makespan", "flowtime"):
        blocks = _tables(int(study == "makespan"), usable)
    elif study == "iterations":
        blocks = iterations(large)
    else:
        blocks = tradeoff(large)
    if blocks and any(group.n_instances != {"taillard": 120, "small": 600}.get(group.set_label) for group in usable):
        text = "This sweep does not use the thesis's full instance sets, so figures over all instances do not compare."
        blocks.insert(0, Callout("Other instances", text, warning=True))
    missing = "This sweep lacks complete results for the heuristics, instances or settings of that study."
    return Section("Beside the thesis (Ye 2017)", blocks or [missing], "thesis")


def _tables(alpha: int, groups: list[Comparison]) -> list[Block]:
    """Return our versions of the thesis's tables and figure at one α, for each of its two sets that the sweep has."""
    small_table, large_table, anova_table, t_table, figure = NUMBERS[alpha]
    four = HEURISTICS[alpha]
    fitting = {
        group.set_label: group
        for group in groups
        if group.alpha == alpha and group.r is None and set(four) <= set(group.metrics.index)
    }
    blocks: list[Block] = []
    if group := fitting.get("small"):
        blocks.append(
            f"Table {small_table}. The thesis's random instances are unpublished; ours follow the same design."
        )
        blocks += _deviation_tables(small_table, group, group.deviations[four], group.reference)
    if group := fitting.get("taillard"):
        deviations, reference = group.deviations[four], group.reference
        if alpha:
            values = group.per_instance("makespan")[four]
            deviations = 100 * (values.div(values.min(axis=1), axis=0) - 1)
            reference = "the best of these four heuristics"
        blocks.append(Callout(f"Table {large_table} and its reference", LARGE_REFERENCE[alpha]))
        blocks += _deviation_tables(large_table, group, deviations, reference)
        blocks.append(_trends(figure, group, deviations, _printed(large_table, "arpd", four), reference))
        terms = f"{group.title}. Our deviations are from {reference}."
        blocks += _tests(alpha, (anova_table, t_table), group, deviations, terms)
        if not alpha:
            seconds = group.per_instance("cpu_seconds")[four]
            note = "The thesis timed Matlab on a 3.3 GHz Core i5-4590"
            blocks.append(_beside("4.9", "cpu_seconds", group, _sized(seconds, "mean"), note))
    return blocks


def _printed(table: str, metric: str, four: list[str]) -> pd.DataFrame:
    """Return one metric of a printed table, with a row a size and a column for each of the four heuristics."""
    rows = pd.read_csv(PRINTED, dtype={"table": str}).set_index(["table", "metric", "jobs", "machines"]).sort_index()
    return rows.loc[table, metric].set_axis(four, axis=1)


def _sized(values: pd.DataFrame, how: str) -> pd.DataFrame:
    """Return the "mean" or "max" of the values for each size, and for all instances under the size (0, 0)."""
    table = values.groupby(["jobs", "machines"]).agg(how)
    table.loc[(0, 0), :] = values.agg(how)
    return table


def _deviation_tables(number: str, group: Comparison, deviations: pd.DataFrame, reference: str) -> list[Block]:
    """Return the verdict on one printed table, and our ARPD, PBS and MPD beside its own."""
    note = f"Our deviations are from {reference}"
    best = 100.0 * deviations.le(deviations.min(axis=1), axis=0)
    return [
        _verdict(number, group, deviations),
        _beside(number, "arpd", group, _sized(deviations, "mean"), note),
        _beside(number, "pbs", group, _sized(best, "mean"), "Among these four heuristics"),
        Folded(f"Table {number}, MPD", [_beside(number, "mpd", group, _sized(deviations, "max"), note)]),
    ]


def _beside(number: str, metric: str, group: Comparison, ours: pd.DataFrame, note: str) -> ReportTable:
    """Return a table by size with three columns for each heuristic: our figure, the printed one, and the difference."""
    printed = _printed(number, metric, list(ours))
    header = ["jobs", "machines"]
    over = [("", "jobs"), ("", "machines")]
    for label in ours:
        header += [group.name(label), f"{label} printed", f"{label} difference"]
        over += [(group.name(label), heading) for heading in ("ours", "printed", "diff.")]
    rows = []
    for size in ours.index:
        if size not in printed.index:
            continue
        jobs, machines = size
        row = [str(jobs), str(machines)] if jobs else ["all", ""]
        for our_value, printed_value in zip(ours.loc[size], printed.loc[size], strict=True):
            row += [cell(group, metric, our_value), f"{printed_value:.2f}", difference(our_value, printed_value)]
        rows.append(row)
    caption = f"Table {number}, {TITLES[metric]}: {group.title}. {note}. A difference is ours less the printed figure."
    return ReportTable(f"table_{number}_{metric}", caption, header, rows, left=2, over=over)


def _verdict(number: str, group: Comparison, deviations: pd.DataFrame) -> Callout:
    """Return a box that says whether the heuristics rank by ARPD as printed, and how far the figures differ."""
    ours = deviations.mean()
    printed = _printed(number, "arpd", list(deviations)).loc[0, 0]
    here, there = (list(arpds.sort_values(kind="stable").index) for arpds in (ours, printed))
    if here == there:
        order = f"The order is as printed ({', '.join(map(group.name, here))})"
    else:
        best = "The best is as printed, but the" if here[0] == there[0] else "The"
        order = f"{best} order differs ({', '.join(map(group.name, here))} here; {', '.join(there)} there)"
    proposed = deviations.columns[-1]
    widest = (ours - printed).abs().idxmax()
    figures = f"{proposed} has ARPD {fixed(ours[proposed])}% against the printed {printed[proposed]:.2f}%"
    if widest != proposed:
        figures += f", and {group.name(widest)} differs most, by {difference(ours[widest], printed[widest])}"
    return Callout(f"Table {number}: the verdict", f"{order}; {figures}.")


def _trends(number: str, group: Comparison, deviations: pd.DataFrame, printed: pd.DataFrame, reference: str) -> Figure:
    """Return a figure of our ARPD and the printed one, by the number of jobs and by the number of machines."""
    printed = printed[printed.index.isin(deviations.index.droplevel("instance"))]

    def draw(figure: Any) -> None:
        """Draw in both panels a line for each heuristic, and a dotted one for its printed figures."""
        entries: dict[str, Any] = {}
        for axes, axis in zip(figure.subplots(1, 2, sharey=True), ("jobs", "machines"), strict=True):
            ours = deviations.groupby(axis).mean()
            printed_means = printed.groupby(axis).mean()
            for label in ours:
                look = style_of(group.results, label)
                (entries[group.name(label)],) = axes.plot(ours.index.astype(str), ours[label], **look)
                faint = look | {"linestyle": ":", "markerfacecolor": "white"}
                (entries[f"{label}, printed"],) = axes.plot(
                    printed_means.index.astype(str), printed_means[label], **faint
                )
            axes.set(xlabel=axis, ylabel="ARPD (%)" if axis == "jobs" else "")
        legend(figure, entries)

    caption = f"Figure {number}. Dotted lines are means of the printed table. Our deviations are from {reference}."
    return Figure(f"figure_{number}", caption, draw, width=8.5)


def _tests(
    alpha: int, numbers: tuple[str, str], group: Comparison, deviations: pd.DataFrame, terms: str
) -> list[Block]:
    """Return our one-way ANOVA and paired t-tests beside the printed ones, whose tables have these `numbers`."""
    blocks: list[Block] = []
    anova_table, t_table = numbers
    if anova := one_way_anova(deviations):
        header = ["source", *_headings("DF", "SS", "MS", "p")]
        rows = []
        for (source, df, squares, mean_square, _, p), printed in zip(anova_rows(anova), ANOVA[alpha], strict=True):
            rows.append([source, *_interleaved([df, squares, mean_square, p], printed)])
        blocks.append(ReportTable(f"table_{anova_table}", f"Table {anova_table}, one-way ANOVA: {terms}", header, rows))
    *others, proposed = deviations.columns
    rows = []
    for other, printed_test in zip(others, T_TESTS[alpha], strict=True):
        test = paired(deviations[proposed] - deviations[other])
        ours = (fixed(test.mean, 3), interval(test.interval), p_value(test.p))
        ours_less_printed = difference(test.mean, float(printed_test[0]), 3)
        rows.append([group.name(other), *_interleaved(ours, printed_test), ours_less_printed])
    header = [f"{proposed} against", *_headings("difference", "95% interval", "p"), "ours less printed"]
    return [*blocks, ReportTable(f"table_{t_table}", f"Table {t_table}, paired t-tests: {terms}", header, rows)]


def _headings(*names: str) -> list[str]:
    """Return each name, followed by the heading of its printed counterpart."""
    return _interleaved(names, [f"{name} printed" for name in names])


def _interleaved(ours: Sequence[str], printed: Sequence[str]) -> list[str]:
    """Return each of our cells, followed by the printed one."""
    return [text for pair in zip(ours, printed, strict=True) for text in pair]
