"""The significance tests of one comparison of methods, in words and tables.

Verdicts rest on Wilcoxon's signed-rank test with Holm's correction. It covers all pairs of ranked methods, or only
those with the control, if the user named one. Pareto fronts are ranked by hypervolume, and tested again on IGD+.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from nwfs_lab.experiment import ARPD, IGD_PLUS
from nwfs_lab.report.comparison import Caveat, Comparison
from nwfs_lab.report.figures import OF_TUKEY, margin_of
from nwfs_lab.report.pages.document import Block, Folded
from nwfs_lab.report.pages.table import MISSING, ReportTable, fixed
from nwfs_lab.report.statistics import (
    LEVEL,
    MIN_DECISIVE,
    MIN_INSTANCES,
    Anova,
    Pair,
    are_identical,
    friedman_test,
    instances_needed,
    mean_ranks,
    one_way_anova,
)
from nwfs_lab.support import counted, listed


def p_value(probability: float | None) -> str:
    """Return a p-value with three decimals, or four if rounding would hide that it is significant. None is a dash."""
    if probability is None:
        return MISSING
    if probability < 0.001:
        return "<0.001"
    rounds_up_to_level = probability < LEVEL <= round(probability, 3)
    return f"{math.floor(probability * 1e4) / 1e4:.4f}" if rounds_up_to_level else f"{probability:.3f}"


def p_equals(probability: float | None) -> str:
    """Return a p-value for a sentence, as in "p = 0.012" or "p < 0.001"."""
    text = p_value(probability)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def interval(bounds: Sequence[float], decimals: int = 3) -> str:
    """Return the two ends of an interval as text, as in "(1.200, 3.400)"."""
    return f"({fixed(bounds[0], decimals)}, {fixed(bounds[1], decimals)})"


def answer(comparison: Comparison) -> str:
    """Return in words who is best, by how much, whether that is significant, and against which reference.

    For fronts, it adds whether the tests on IGD+ agree with those on the hypervolume.
    """
    text = _answer(comparison)
    if not comparison.is_front or not comparison.pairs:
        return text
    by_hypervolume = winners(comparison)
    by_igd = winners(replace(comparison, second_measure=IGD_PLUS))

    def in_words(pairs: set[tuple[str, str]]) -> str:
        return listed(f"{comparison.name(better)} ahead of {comparison.name(worse)}" for better, worse in sorted(pairs))

    clauses = []
    if only_by_igd := by_igd - by_hypervolume:
        clauses.append(f"put {in_words(only_by_igd)}")
    if only_by_hypervolume := by_hypervolume - by_igd:
        clauses.append(f"do not put {in_words(only_by_hypervolume)}")
    if clauses:
        return f"{text} Unlike those on the hypervolume, the tests on IGD+ {', and '.join(clauses)}."
    return f"{text} The tests on IGD+ find the same." if by_hypervolume else text


def winners(comparison: Comparison) -> set[tuple[str, str]]:
    """Return each pair of methods in which the first is significantly better."""
    return {(pair.better, pair.worse) for pair in comparison.pairs if pair.better}


def _answer(comparison: Comparison) -> str:
    """Return sentences on the best method by the main measure, and on the test of its lead or of the control."""
    means, name = comparison.metrics[comparison.measure.metric], comparison.name
    if means.empty:
        is_complete = comparison.means.filter(["arpd", "cpu_seconds"]).notna().any(axis=None)
        return "No heuristic can be ranked." if is_complete else "No heuristic has complete results."
    best = means.index[0]
    figure = f"{comparison.measure.name} {fixed(means.iloc[0])}{comparison.measure.unit} against {comparison.reference}"
    if len(means) == 1:
        other = "other ranked heuristic" if comparison.unranked else "other heuristic"
        return f"{name(best)} has {figure}. There is no {other} to compare it with."
    deviations = comparison.deviations
    leaders = [label for label in means.index if are_identical(deviations[best], deviations[label])]
    if len(leaders) > 1:
        lead = f"{listed(map(name, leaders), len(leaders))} tie with {comparison.sameness} on every instance: {figure}."
    else:
        lead = f"{name(best)} is best, with {figure}."
    if len(leaders) == len(means):
        return f"{lead} There is no difference to test."
    if comparison.control:
        return f"{lead} {_against_the_control(comparison, comparison.control)}"
    rival = next(pair for pair in comparison.pairs if pair.first == best and pair.second not in leaders)
    second = f"{fixed(means[rival.second])}{comparison.measure.unit}"
    margin = f"{name(rival.second)} follows at {second}, {fixed(-rival.t.mean)} points behind"
    return f"{lead} {margin}{_verdict(comparison, rival)}{_unranked_control(comparison)}"


def too_few(comparison: Comparison) -> str:
    """Return sentences on how many instances the tests need, or "" if a result could be significant on these."""
    pairs, instances = comparison.n_pairs, comparison.n_instances
    if not pairs or instances >= instances_needed(pairs):
        return ""
    correction = f", with Holm's correction for {pairs:,} pairs," if pairs > 1 else ""
    text = f"Wilcoxon's test{correction} takes at least {instances_needed(pairs)} instances, and there "
    text += f"{'is' if instances == 1 else 'are'} {instances}."
    with_control = len(comparison.metrics) - 1
    if instances_needed(with_control) < instances_needed(pairs):
        text += f" Against one control, named beforehand, it takes {instances_needed(with_control)}."
    return text


def _unranked_control(comparison: Comparison) -> str:
    """Return a sentence, after a space, that the named control is not ranked here, or "" if none was named."""
    control = comparison.results.about.get("control")
    return f" The control, {control}, is not ranked here, so all pairs are tested." if control else ""


def _against_the_control(comparison: Comparison, control: str) -> str:
    """Return sentences on which methods the control beats, loses to, and does not differ from significantly."""
    name = comparison.name
    mean = fixed(comparison.metrics.at[control, comparison.measure.metric])
    opening = f"The control is {name(control)}, with {comparison.measure.name} {mean}{comparison.measure.unit}."
    if shortage := too_few(comparison):
        return f"{opening} There are too few instances to call any difference significant. {shortage}"
    beaten, ahead, undecided = [], [], []
    for pair in comparison.pairs:
        probability = comparison.sameness if pair.holm is None else p_equals(pair.holm)
        other = f"{name(pair.second)} ({probability})"
        if pair.better is None:
            undecided.append(other)
        elif pair.better == control:
            beaten.append(other)
        else:
            ahead.append(other)
    findings = {
        "is significantly better than": beaten,
        "is significantly worse than": ahead,
        "does not differ significantly from": undecided,
    }
    clauses = "; it ".join(f"{finding} {listed(others, 8)}" for finding, others in findings.items() if others)
    correction = f" with Holm's correction for {comparison.n_pairs:,} pairs" if comparison.n_pairs > 1 else ""
    return f"{opening} By Wilcoxon's test{correction}, it {clauses}."


def _verdict(comparison: Comparison, pair: Pair) -> str:
    """Return the end of the sentence on the best method's lead, with its interval, and whether that is significant.

    `pair` has the best method first, and the runner-up second.
    """
    if shortage := too_few(comparison):
        instances = counted(comparison.n_instances, "instance")
        return f". With {instances}, there are too few to call that significant. {shortage}"
    needed = instances_needed(comparison.n_pairs)
    test = f"Wilcoxon with Holm's correction, {p_equals(pair.holm)}"
    low, high = (fixed(-bound) for bound in reversed(pair.t.interval))
    if not pair.significant:
        verdict = f"That is not significant ({test})."
        if (unequal := pair.wins + pair.losses) < needed:
            takes = "it takes at least" if needed == MIN_DECISIVE else "with that correction it can take"
            verdict += f" They differ on only {counted(unequal, 'instance')}, and {takes} {needed} to be significant."
    elif pair.ranks_favour_first and pair.t.interval[1] >= 0:
        verdict = f"The tests disagree: that is significant by ranks ({test}), but not by the paired t-test."
    elif pair.ranks_favour_first:
        verdict = f"That is significant ({test})."
    else:
        verdict = f"The lead rests on a few instances: by ranks, {comparison.name(pair.second)} is ahead ({test})."
    return f" (95% interval {low} to {high}). {verdict}"


def tests(comparison: Comparison) -> list[Block]:
    """Return a report's blocks on all tests of a comparison, or a sentence on why there are none.

    Friedman's test and the pairs with the best method or the control come first. The other tables are folded away.
    """
    pairs = comparison.pairs
    if not pairs:
        return ["Tests need at least two ranked heuristics."]
    if all(pair.wilcoxon is None for pair in pairs):
        return [f"The heuristics give {comparison.sameness} on every instance, so there is nothing to test."]
    if comparison.n_instances < MIN_INSTANCES:
        return [f"There are too few instances to test. {too_few(comparison)}"]
    deviations = comparison.deviations
    seeds = f" Each instance's {comparison.n_seeds} seeds are averaged first." if comparison.n_seeds > 1 else ""
    what = comparison.measure.name if comparison.is_front else "deviations"
    text = f"The tests are on the {what} of {comparison.n_instances:,} instances, at the {LEVEL:.0%} level.{seeds} "
    if friedman := friedman_test(deviations):
        text += (
            f"Friedman: χ² = {friedman.chi_square:.2f}, {len(deviations.columns) - 1} degrees of freedom, "
            f"{p_equals(friedman.p)} ({'exact' if friedman.exact else 'by the χ² approximation'})."
        )
    else:
        text += "Friedman's test needs three heuristics; for two, Wilcoxon's takes its place."
    leading = [pair for pair in pairs if pair.first == pairs[0].first]
    blocks: list[Block] = [text, _pairs_table("paired_tests", comparison, leading)]
    more: list[Block] = ["ANOVA needs deviations that vary from instance to instance, and these do not."]
    if anova := one_way_anova(deviations):
        caption = f"One-way ANOVA: {comparison.title}."
        more = [ReportTable("anova", caption, ["source", "DF", "SS", "MS", "F", "p"], anova_rows(anova))]
    titles = ["ANOVA"]
    if (margin := margin_of(comparison)) is not None:
        more.append(_tukey_table(comparison, margin))
        titles.append("Tukey's intervals")
    if len(pairs) > len(leading):
        more.append(_pairs_table("all_pairs", comparison, pairs))
        titles.append("all pairs")
    if friedman:
        ranks = mean_ranks(deviations)
        rows = [[comparison.name(label), fixed(rank)] for label, rank in ranks.items()]
        caption = f"Mean ranks: {comparison.title}. Friedman χ² = {friedman.chi_square:.2f}, {p_equals(friedman.p)}."
        more.append(ReportTable("friedman", caption, ["heuristic", "mean rank"], rows))
        titles.append("mean ranks")
    return [*blocks, Folded(listed(titles), more)]


def tests_on_igd(comparison: Comparison) -> list[Block]:
    """Return a folded table of the paired tests on IGD+, or nothing unless there are fronts to test.

    This second opinion also tells apart fronts that have no hypervolume.
    """
    by_igd = replace(comparison, second_measure=IGD_PLUS)
    if not comparison.is_front or not by_igd.pairs or comparison.n_instances < MIN_INSTANCES:
        return []
    return [Folded("The tests on IGD+", [_pairs_table("paired_tests_igd_plus", by_igd, by_igd.pairs)])]


def _tukey_table(comparison: Comparison, margin: float) -> ReportTable:
    """Return a table of each method's mean, with an interval of `margin` on each side."""
    rows = [
        [comparison.name(label), fixed(mean, 3), interval((mean - margin, mean + margin))]
        for label, mean in comparison.values.mean().items()
    ]
    header = ["heuristic", comparison.measure.axis_label, "Tukey's interval"]
    return ReportTable("tukey", f"Means: {comparison.title}. These are {OF_TUKEY}", header, rows)


def anova_rows(anova: Anova) -> list[list[str]]:
    """Return the three rows of a one-way ANOVA's table, each with its source, DF, SS, MS, F and p."""
    (df, df_error), (squares, error) = anova.df, anova.squares
    return [
        ["heuristics", str(df), fixed(squares), fixed(squares / df, 3), fixed(anova.f), p_value(anova.p)],
        ["error", str(df_error), fixed(error), fixed(error / df_error, 3), "", ""],
        ["total", str(df + df_error), fixed(squares + error), "", "", ""],
    ]


def _pairs_table(stem: str, comparison: Comparison, pairs: list[Pair]) -> ReportTable:
    """Return a table named `stem` with a row for each pair: its mean difference, its tests, and who is better."""
    name = comparison.name
    header = [
        "heuristic",
        "against",
        "difference",
        "95% interval",
        "t-test p",
        "wins",
        "losses",
        "Wilcoxon p",
        "Holm p",
        "better",
    ]
    sign = -1 if comparison.measure.higher_is_better else 1  # the tests are on what it falls short by
    rows = []
    for pair in pairs:
        bounds = sorted(sign * bound for bound in pair.t.interval)
        t_test = [fixed(sign * pair.t.mean, 3), interval(bounds), p_value(pair.t.p)]
        rank_test = [str(pair.wins), str(pair.losses), p_value(pair.wilcoxon), p_value(pair.holm)]
        better = name(pair.better) if pair.better else "neither"
        rows.append([name(pair.first), name(pair.second), *t_test, *rank_test, better])
    what = "deviation, in percentage points" if comparison.measure == ARPD else comparison.measure.axis_label
    caption = f"Paired differences in {what}: {comparison.title}. "
    covered = f"the pairs with the control, {name(comparison.control)}" if comparison.control else "all pairs"
    caption += f"The better one is by Wilcoxon's test with Holm's correction, which covers {covered}."
    if any(pd.isna(pair.t.p) for pair in pairs):
        caption += " A dash marks a test that is undefined because all differences are equal."
    shortage = too_few(comparison)
    caveats = [Caveat(f"No difference could have been significant. {shortage}")] if shortage else []
    return ReportTable(stem, caption, header, rows, left=2, caveats=caveats)
