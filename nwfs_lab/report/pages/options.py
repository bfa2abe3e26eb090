"""The parts of a report on what a heuristic's options do: in a sweep over them, and in a tuning.

A method is a heuristic with one setting of its options, and is known by its label. `tuning` is the stored record of a
search for the best setting. A trial is one setting that it tried, and its space has a dimension for each option.
Its "changes" are the options in which the best setting differs from the default. Old records lack that key.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from nwfs_lab.experiment import Results, alpha_text, are_fronts, is_classic
from nwfs_lab.problem import title_of
from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.figures import Effect, main_effects, trials_figure
from nwfs_lab.report.pages.document import Block, Callout, Folded, Section
from nwfs_lab.report.pages.significance import interval
from nwfs_lab.report.pages.table import MISSING, ReportTable, fixed
from nwfs_lab.report.statistics import paired
from nwfs_lab.report.wording import Name
from nwfs_lab.support import counted, listed

_PREFIX = "heuristic."
MAX_LISTED_TRIALS = 200


def crossed_options(comparison: Comparison, labels: Iterable[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each heuristic that these methods sweep over every combination of some options, with its settings.

    Those have a row a label, and a column for each option that varies. In any other design, one option's mean would
    carry the effects of the rest.
    """
    about, runs = comparison.results.about, comparison.summary.drop_duplicates("label")
    for name, heuristic_runs in runs[runs["label"].isin(labels)].groupby("heuristic", sort=False):
        given = [about["runs"][run]["parameters"] for run in heuristic_runs["run"]]
        settings = pd.DataFrame(given, heuristic_runs["label"], dtype=object).filter(like=_PREFIX)
        texts = settings.map(lambda value: "default" if value is None or value != value else str(value))
        varied = texts.loc[:, texts.nunique() > 1].rename(columns=lambda option: option.removeprefix(_PREFIX))
        is_crossed = len(varied) == varied.nunique().prod() and not varied.duplicated().any()
        if len(varied.columns) and is_crossed and "tuning" not in about:
            yield name, varied


def effects(comparison: Comparison) -> list[Block]:
    """Return a figure and a table of main effects, for each heuristic that was run at all combinations of options."""
    blocks: list[Block] = []
    for name, settings in crossed_options(comparison, comparison.metrics.index):
        found = [_effect(comparison, option, settings[option]) for option in settings]
        caption = (
            f"Main effects of {name}'s options: {comparison.title}. Each point is the mean over the other options, "
            "with the 95% interval of its paired difference from the mean of all settings."
        )
        rows = [
            [effect.option, level, fixed(mean, 3), interval((low, high))]
            for effect in found
            for level, mean, low, high in zip(effect.levels, effect.means, effect.lows, effect.highs, strict=True)
        ]
        header = ["option", "value", f"{comparison.measure.name} {comparison.measure.unit}".strip(), "95% interval"]
        table = ReportTable(f"main_effects {name}", caption, header, rows, left=2)
        blocks += [
            main_effects(f"main_effects {name}", caption, found, comparison.measure.axis_label),
            Folded("Main effects, in numbers", [table]),
        ]
    return blocks


def _effect(comparison: Comparison, option: str, levels: pd.Series) -> Effect:
    """Return the mean result at each value of an option. `levels` has each method's value, by label.

    Each interval is that of the paired difference from the mean of all these methods.
    """
    deviations = comparison.values[levels.index]
    overall = deviations.mean(axis=1)
    names = levels.unique()
    numbers = pd.to_numeric(pd.Series(names), errors="coerce")
    if numbers.notna().all():
        names = names[numbers.argsort()]
    estimates = []
    for name in names:
        test = paired(deviations.loc[:, levels == name].mean(axis=1) - overall)
        estimates.append([overall.mean() + difference for difference in (test.mean, *test.interval)])
    means, lows, highs = zip(*estimates, strict=True)
    return Effect(option, list(names), means, lows, highs)


def tuning_verdict(tuning: dict[str, Any]) -> str:
    """Return in a few words whether a tuning clearly beat the default setting."""
    if not tuning["changes"]:
        return "the default wins"
    return "better than the default" if tuning["gain_is_clear"] else "may be luck"


def tuning_answer(tuning: dict[str, Any]) -> str:
    """Return sentences on which setting won on the training set, and on how far that can be trusted."""
    count, number = len(tuning["trials"]), tuning["best_trial"]
    if "changes" not in tuning:  # stored before the default was a trial, so the best may be worse than it
        gain = -tuning["trials"][number - 1]["percent_above_default"]
        direction = "better" if gain > 0 else "worse"
        standing = f"{fixed(abs(gain))}% {direction} than" if gain else "as good as"
        return (
            f"It is trial {number} of {count}. On {_training(tuning)} it is {standing} the default. "
            "The best of many trials is partly lucky, so quote the test set."
        )
    if tuning["changes"]:
        put_back = f", with {listed(tuning['put_back'])} put back to the default at no loss"
        luck = (
            "That is more than luck explains, but the best of many trials is flattered, so quote the test set."
            if tuning["gain_is_clear"]
            else "That may be luck, or hold for these instances alone. Claim no gain unless the test shows one."
        )
        sentences = [
            f"The best setting is trial {number} of {count}{put_back if tuning['put_back'] else ''}.",
            f"On {_training(tuning)} it is {fixed(-tuning['percent_above_default'])}% ahead of the default. {luck}",
        ]
    else:
        sentences = [f"The default wins: in {counted(count, 'trial')}, nothing beat it on {_training(tuning)}."]
    if tuning["exhaustive"]:
        sentences.append("Every allowed setting was tried.")
    if idle := tuning["without_effect"]:
        sentences.append(f"At this setting, changing {' or '.join(idle)} changed no sequence.")
    return " ".join(sentences)


def tuning_section(results: Results) -> Section | None:
    """Return the section on a tuning, with its answer, options and trials, or None if the results are not of one."""
    if not (tuning := results.about.get("tuning")):
        return None
    trials = pd.DataFrame(tuning["trials"], dtype=object).astype({"percent_above_default": float})
    alphas = listed(map(alpha_text, results.summary["alpha"].unique()))
    terms = f"On {_training(tuning)}, at α = {alphas}"
    names = list(results.about.get("objectives", ()))
    if names:
        terms += f" for {listed(map(title_of, names))}"
    base = "" if all(map(is_classic, names)) else ", as a share of the larger of the two"
    scale = f"above the default setting's results{base}"
    if are_fronts(results.summary):
        scale = "by which the hypervolume falls short of the default setting's, as a share of the larger of the two"
    trial_terms = f"{terms}, in percent {scale}. The result of a trial that was dropped early is an estimate."
    counts = trials["status"].value_counts()
    text = f"{tuning_answer(tuning)} Dropped early: {counts.get('pruned', 0)}. Failed: {counts.get('failed', 0)}."
    figure = trials_figure(f"Each trial by each option. {trial_terms}", trials, tuning["space"], tuning["best_trial"])
    blocks: list[Block] = [
        Callout(_headline(tuning), text, warning=bool(tuning.get("changes")) and not tuning["gain_is_clear"]),
        _options_table(tuning, terms),
        *(dimension["note"] for dimension in tuning["space"] if dimension.get("note")),
        figure,
        Folded("The trials", [_trials_table(trials, tuning["space"], trial_terms)]),
    ]
    return Section("The tuning", blocks, "tuning")


def _training(tuning: dict[str, Any]) -> str:
    """Return the training set in words, as in "20 training instances of taillard"."""
    sets = listed(tuning["sets"])
    if "changes" not in tuning:  # those records have Python's lists
        sets = re.sub(r"[][']", "", sets)
    return f"{counted(tuning['instances'], 'training instance')} of {sets}"


def _headline(tuning: dict[str, Any]) -> str:
    """Return a title that gives the best setting, and says so if that is the default."""
    setting = ", ".join(f"{name}={value}" for name, value in tuning["best"].items())
    if tuning.get("changes") == {}:
        return f"The best setting is the default: {setting}".removesuffix(": ")
    return f"The best setting: {setting}"


def _options_table(tuning: dict[str, Any], terms: str) -> ReportTable:
    """Return a table of the options, most important first: what was searched, the best value and the default."""
    shares = tuning["importance"]
    if "changes" in tuning:
        caption = (
            "The options. Importance is the share of the gain that is lost when that option alone is put back to its "
            "default. It is given only where the gain and the loss can both be told from noise."
        )
    else:
        shares = shares if len(tuning["space"]) > 1 else {}
        caption = (
            "The options. Importance is each one's share of the variance in the trials' results, by fANOVA. "
            "It was not tested against noise."
        )
    rows = []
    for dimension in sorted(tuning["space"], key=lambda dimension: -shares.get(dimension["option"], 0)):
        option = dimension["option"]
        absent = "no effect" if option in tuning.get("without_effect", ()) else "does not count"
        default = tuning.get("default", {}).get(option, MISSING)
        share = fixed(100 * shares[option], 1) if option in shares else MISSING
        rows.append([option, _searched(dimension), str(tuning["best"].get(option, absent)), share, str(default)])
    header = ["option", "searched", "best", "importance %", "default"]
    return ReportTable("importance", f"{caption} {terms}.", header, rows, left=2)


def _trials_table(trials: pd.DataFrame, space: list[dict[str, Any]], terms: str) -> ReportTable:
    """Return a table of the best trials, each with its status, its setting and its percent above the default."""
    options = [dimension["option"] for dimension in space]
    rows = []
    best_first = trials.sort_values("percent_above_default", kind="stable")
    for trial in best_first.head(MAX_LISTED_TRIALS).to_dict("records"):
        number = str(trial["trial"])
        if trial.get("is_default"):
            number = Name.of(f"{number} (default)", number, number)
        values = [str(trial[_PREFIX + option]) or MISSING for option in options]
        rows.append(
            [number, trial["status"], *values, str(trial["instances"]), fixed(trial["percent_above_default"], 3)]
        )
    header = ["trial", "status", *options, "instances", "%"]
    return ReportTable("trials", f"The trials, best first. {terms}", header, rows, left=2)


def _searched(dimension: dict[str, Any]) -> str:
    """Return in words the values of an option that were searched, and any condition under which it counts."""
    values = dimension["values"]
    if dimension["kind"] == "choice":
        text = ", ".join(map(str, values))
    else:
        kind = {"whole": "whole numbers from", "interval": "real numbers from"}.get(dimension["kind"])
        start = kind or f"{counted(len(values), 'value')} from"
        text = f"{start} {values[0]:g} to {values[-1]:g}"
        if dimension["log"]:
            text += ", on a log scale"
    return f"{text}, if {dimension['only_if']}" if dimension.get("only_if") else text
