"""The report of a sweep: what goes in, and in which order.

A sweep's results fall into comparisons, here called groups: all methods at one instance set, objective, α, ρ and r.
α is the weight of the makespan, ρ scales the CPU budget, and r counts a heuristic's passes. A sweep may have been run
to answer one of the open questions of the thesis (Ye 2017), and its report then leads with that answer.
"""

from itertools import islice
from typing import Any

import numpy as np

from nwfs_lab.experiment import About, Results, alpha_text, are_fronts
from nwfs_lab.report.comparison import Caveat, Comparison, caveats_of, comparisons
from nwfs_lab.report.figures import Figure, comparison_figures
from nwfs_lab.report.pages import significance
from nwfs_lab.report.pages.across import references_of, rho_tables, trends, variance_tables
from nwfs_lab.report.pages.adaptive import adaptive_sections
from nwfs_lab.report.pages.allocation import allocation_sections
from nwfs_lab.report.pages.balance import balance_sections
from nwfs_lab.report.pages.document import Block, Callout, Code, Document, Folded, Section
from nwfs_lab.report.pages.instances import by_instance
from nwfs_lab.report.pages.leaderboards import (
    TITLES,
    by_size,
    counts_table,
    leaderboard,
    shown_metrics,
    title_of_metric,
)
from nwfs_lab.report.pages.options import effects, tuning_section
from nwfs_lab.report.pages.shops import shops_section
from nwfs_lab.report.pages.table import MISSING, ReportTable, fixed, in_a_caption
from nwfs_lab.report.pages.thesis import thesis_section
from nwfs_lab.report.wording import footnotes, heuristic_name, set_name
from nwfs_lab.support import counted, listed

MAX_ILLUSTRATED = 6  # with all their figures, which take seconds. The others have their main ones
MAX_DETAILED = 24
MAX_FAILURES = 200
QUESTIONS = {"allocation": allocation_sections, "balance": balance_sections, "adaptive": adaptive_sections}
_OF_DEVIATIONS = (
    "An instance's deviation is 100 (α · makespan / its reference + (1 - α) · total completion time / its "
    "reference - 1)."
)
_OF_OBJECTIVES = (
    "An instance's deviation (RPD) is 100 (value / reference - 1), where the reference is above 0. Its relative "
    "deviation index (RDI) is 100 (value - best) / (worst - best) over the ranked methods and their seeds, with the "
    "reference among the best, and 0 where all tie. A blend's value is α · makespan / that of the ISA sequence + "
    "(1 - α) · objective / a scale: a built-in objective's value on that sequence if all jobs were due at 0, or the "
    "size of a plugin's value on it. A blend with total completion time weighs the two deviations instead."
)


_OF_FRONTS = (
    "Each objective is scaled so that an instance's reference front runs from 0 to 1; a reference of one point is its "
    "own unit. The hypervolume is the area that a front dominates up to (1.1, 1.1), in percent of the reference's. "
    "IGD+ is on the same scale. The reference is the exact front where that was proved, and else the best points of "
    "all ranked methods, at all their seeds and budgets. Dominated points are dropped."
)


def sweep_report(results: Results, *, full: bool = False) -> dict[str, str | bytes]:
    """Return report.html, with its tables and figures, by their file names."""
    return sweep_document(results, full=full).files()


def sweep_document(results: Results, *, full: bool = False) -> Document:
    """Return a sweep's report, with no figure drawn yet. With `full`, each comparison has all its figures."""
    groups = comparisons(results)
    question = QUESTIONS.get(results.about["thesis"] or "")
    if full:
        illustrated = detailed = groups
    elif question:
        illustrated = detailed = []
    else:
        illustrated, detailed = _chosen(groups)

    answers: list[Block] = [block for group in detailed for block in _answer(group)]
    if len(groups) > MAX_ILLUSTRATED:
        answers = [_overview(groups), Folded("In words", answers)]
    if question:
        answers, across = question(results, groups)
        answers += _cautions(caveats_of(groups))
        if not full:
            answers.append(
                "summary.csv has every run, and “nwfs-lab report --full” compares the heuristics on each set."
            )
    else:
        if len(illustrated) < len(groups):
            answers.append(
                f"Of {len(groups)} comparisons, {len(detailed)} have their tables and main figures here, and "
                f"{len(illustrated)} all their figures. summary.csv has them all, and so has the "
                "report that “nwfs-lab report --full” writes."
            )
        across = [section for section in (thesis_section(results, groups), _across(groups, full)) if section]
    for section in across:
        _add_terms(section.blocks, "", caveats_of(groups))
    warnings = results.about.get("warnings", ())
    cautions = [Callout("Take note", "", warning=True, items=warnings)] if warnings else []
    sections = [
        Section("The answer", [*cautions, *answers]),
        _failures(results),
        _records(results),
        tuning_section(results),
        shops_section(groups),
        *across,
        *(_details(group, group in illustrated) for group in detailed),
        _method(results),
    ]
    present = [section for section in sections if section]
    return Document(results.name, _subtitle(results), present, footnotes(results.about["heuristics"]))


def _chosen(groups: list[Comparison]) -> tuple[list[Comparison], list[Comparison]]:
    """Return the comparisons that get all their figures, and all that get a section, which include those."""
    illustrated = sorted(groups, key=_how_marginal)[:MAX_ILLUSTRATED]
    others = [group for group in groups if group not in illustrated]
    chosen = {*illustrated, *_spread(others, MAX_DETAILED - MAX_ILLUSTRATED)}
    return illustrated, [group for group in groups if group in chosen]


def _subtitle(results: Results) -> str:
    """Return the line below the report's title, which counts the heuristics and runs and names the sets."""
    heuristics = counted(len(results.about["heuristics"]), "heuristic")
    runs = counted(len(results.summary), "run")
    sets = listed((set_name(results, label) for label in results.about["sets"]), 3)
    return f"{heuristics}, {runs}, on {sets}"


def _answer(group: Comparison) -> list[Block]:
    """Return a box with a comparison's verdict in words, and one with its caveats if it has any."""
    return [Callout(group.title, significance.answer(group)), *_cautions(group.caveats)]


def _cautions(caveats: list[Caveat]) -> list[Block]:
    """Return a warning box that lists the caveats, or nothing if there are none."""
    texts = [caveat.text for caveat in caveats]
    return [Callout("What limits this comparison", "", warning=True, items=texts)] if texts else []


def _how_marginal(group: Comparison) -> tuple[float, ...]:
    """Return a key that is low for the comparisons that a paper rests on: plain objectives, at the largest effort."""
    is_blend = not group.is_front and 0 < group.alpha < 1
    return len(group.metrics) < 2, bool(group.variation), is_blend, -(group.rho or 0), -(group.r or 0)


def _spread(groups: list[Comparison], max_count: int) -> list[Comparison]:
    """Return up to `max_count` of the comparisons, evenly spaced from the first to the last."""
    places = np.linspace(0, len(groups) - 1, min(max_count, len(groups)))
    return [groups[index] for index in places.round().astype(int)]


def _overview(groups: list[Comparison]) -> ReportTable:
    """Return a table with a row for each comparison: its two leading methods, and the test between them."""
    rows = [_overview_row(group) for group in groups]
    measure, end = ("hypervolume", "highest") if groups[0].is_front else ("ARPD", "lowest")
    caption = (
        f"The two with the {end} {measure} in each comparison. p is Wilcoxon's with Holm's correction, and the last "
        f"column names the one that it finds better, which may be the second. {references_of(groups)}"
    )
    header = ["comparison", "best", f"{measure} %", "second", f"its {measure} %", "p", "better by ranks"]
    caveats = caveats_of(groups)
    if any(group.by_rdi for group in groups):
        header[2], header[4] = "ARPD % or RDI", "its ARPD % or RDI"
        caveats.append(Caveat("Where a reference is 0 or below, the relative deviation index (RDI) stands for ARPD."))
    if short := [group for group in groups if significance.too_few(group)]:
        where = f"In {len(short):,} of these comparisons, no difference could have been significant"
        caveats.append(Caveat(f"{where}. On {short[0].title}: {significance.too_few(short[0])}"))
    return ReportTable("overview", caption, header, rows, left=2, caveats=caveats)


def _overview_row(group: Comparison) -> list[str]:
    """Return a comparison's title, the name and mean of each of its two leaders, their p, and the better by ranks."""
    means = group.metrics[group.measure.metric][:2]
    leaders = list(means.index)
    cells: list[str] = []
    for label, mean in means.items():
        cells += [group.name(label), fixed(mean)]
    cells += [MISSING] * (4 - len(cells))

    test = next((pair for pair in group.pairs if {pair.first, pair.second} == set(leaders)), None)
    if test is None:
        probability = "not tested" if group.pairs else MISSING
        better = MISSING
    else:
        same = "equal" if group.is_front else "identical"
        probability = same if test.holm is None else significance.p_value(test.holm)
        if test.better == leaders[1]:
            probability += f", for {group.name(leaders[1])}"
        better = group.name(test.better) if test.better else "neither"
    title = f"{group.title}, by RDI" if group.by_rdi else group.title
    return [title, *cells, probability, better]


def _details(group: Comparison, illustrated: bool) -> Section:
    """Return the section on one comparison: its tables, tests and main figures, or all figures if `illustrated`."""
    blocks: list[Block] = [leaderboard(group)]
    if len(group.metrics) and len(group.deviations.groupby(["jobs", "machines"])) > 1:
        first, *rest = (name for name in shown_metrics(group) if not name.startswith("arpd_") or name not in TITLES)
        title = f"{', '.join(title_of_metric(group, name) for name in rest)} by size"
        blocks += [by_size(group, first), Folded(title, [by_size(group, name) for name in rest])]
    if table := by_instance(group):
        blocks.append(Folded("By instance", [table]))
    if table := counts_table(group):
        blocks.append(Folded("Iterations and counters", [table]))
    blocks += [*significance.tests(group), *significance.tests_on_igd(group)]
    if len(group.metrics):
        blocks += [*effects(group), *comparison_figures(group, main_only=not illustrated)]
    _add_terms(blocks, group.terms, group.caveats)
    r = "" if group.r is None else f" r{group.r}"
    objective = f" {group.objective}" if group.objective else ""
    rho = "" if group.rho is None else f" rho{group.rho:g}"
    stem = f"{group.set_label}{objective} alpha{alpha_text(group.alpha)}{rho}{r}{group.conditions}"
    return Section(group.title, blocks, stem)


def _add_terms(blocks: list[Block], terms: str, caveats: list[Caveat]) -> None:
    """Add `terms` to the caption of every table and figure among the blocks, and the caveats too, in place.

    A table or figure that is pasted into a paper must say there what it holds for.
    """
    for block in blocks:
        if isinstance(block, Folded):
            _add_terms(block.blocks, terms, caveats)
        elif isinstance(block, ReportTable):
            block.caption = f"{block.caption} {terms}".rstrip()
            block.caveats = [*caveats, *block.caveats]
        elif isinstance(block, Figure):
            block.caption = " ".join(filter(None, (block.caption, terms, in_a_caption(caveats))))


def _across(groups: list[Comparison], full: bool) -> Section | None:
    """Return the section with the trends and tables that span several comparisons, or None if there are none."""
    most = None if full else MAX_DETAILED
    blocks: list[Block] = [*islice(rho_tables(groups), most), *trends(groups), *islice(variance_tables(groups), most)]
    _add_terms(blocks, references_of(groups), [])
    return Section("Across the sweep", blocks) if blocks else None


def _failures(results: Results) -> Section | None:
    """Return the section that lists the failed solves, or None if none failed."""
    if not (failures := results.about["failures"]):
        return None
    rows = [
        [failure[key] for key in ("heuristic", "instance", "status", "error")] for failure in failures[:MAX_FAILURES]
    ]
    text = "A heuristic with a failed solve has no metrics and no rank. failures.txt has every traceback."
    caption = f"The first {MAX_FAILURES} failures." if len(failures) > MAX_FAILURES else "Failures."
    table = ReportTable("failures", caption, ["heuristic", "instance", "status", "error"], rows, left=4)
    callout = Callout(f"{counted(len(failures), 'solve')} failed", text, warning=True)
    return Section("Failed solves", [callout, table if len(rows) <= 10 else Folded("The failures", [table])])


def _records(results: Results) -> Section | None:
    """Return the section that lists the solves that beat the best known values, or None if none did."""
    records = results.records.drop(columns=["sequence", "choices"])
    if records.empty:
        return None
    caption = "Solves below the best value that the catalogue knows of. records.csv has their plans."
    return Section(
        "New records", [ReportTable("records", caption, list(records), records.astype(str).to_numpy().tolist(), left=2)]
    )


def _method(results: Results) -> Section:
    """Return the last section, which says how results are measured, what ran, on which machine and with what config."""
    about = results.about
    options = results.summary.groupby("label")["options"].first()
    heuristics = [
        [heuristic_name(results, label), facts["summary"], options[label], facts["source"]]
        for label, facts in about["heuristics"].items()
    ]
    metrics = [
        [name, facts["summary"], "higher" if facts["higher_is_better"] else "lower"]
        for name, facts in about["metrics"].items()
    ]
    if are_fronts(results.summary):
        measures = _OF_FRONTS
    elif "objectives" in about:
        measures = _OF_OBJECTIVES
    else:
        measures = _OF_DEVIATIONS
    configs = about.get("merged") or {results.name: about["config"]}
    return Section(
        "Method",
        [
            f"{measures} Every sequence of ours was checked and "
            "scored by the framework. In tables, the best value is marked before rounding.",
            *_plugins("shop", about.get("shop_plugins", {})),
            *_plugins("objective", about.get("objectives", {})),
            ReportTable(
                "heuristics", "The heuristics.", ["heuristic", "what it is", "options", "from"], heuristics, left=4
            ),
            ReportTable("metrics", "The metrics.", ["metric", "what it is", "better"], metrics, left=3),
            *_code(about),
            _machine(about["versions"]),
            *(Folded(f"The config of {name}", [Code(text)]) for name, text in configs.items() if text),
        ],
    )


def _plugins(kind: str, by_name: dict[str, Any]) -> list[Block]:
    """Return a table that describes the sweep's plugins of one kind, or nothing if it has none."""
    rows = [[name, found["summary"], found["source"]] for name, found in by_name.items() if found]
    return [ReportTable(f"{kind}s", f"The {kind}s.", [kind, "what it is", "from"], rows, left=3)] if rows else []


def _machine(versions: dict[str, str]) -> str:
    """Return a paragraph on the CPU, the system and the versions of the software that the sweep ran on."""
    software = ", ".join(f"{name} {version}" for name, version in versions.items() if name not in ("cpu", "platform"))
    return f"CPU: {versions.get('cpu', 'not recorded')}. System: {versions.get('platform')}. Versions: {software}."


def _code(about: About) -> list[Block]:
    """Return a paragraph that points to the heuristics' stored source, or nothing if none was stored."""
    return ["The folder code/ has each heuristic's source as it ran, and what else it read."] if "code" in about else []


def question_answers(results: Results) -> list[tuple[str, str]]:
    """Return for the terminal the title and text of each answer and caution, if the sweep was run for a question."""
    question = QUESTIONS.get(results.about["thesis"] or "")
    if not question:
        return []
    groups = comparisons(results)
    answers, _ = question(results, groups)
    return [
        (block.title, " ".join([block.text, *block.items]).strip()) if isinstance(block, Callout) else ("", str(block))
        for block in (*answers, *_cautions(caveats_of(groups)))
    ]
