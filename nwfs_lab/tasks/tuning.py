"""Tune a heuristic on one set of instances, then sweep its best setting against its default on another.

A setting gives values to the heuristic's options, and a trial is one setting that was tried. The search is in racing/.
"""

import dataclasses
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from nwfs_lab.config import Configs, Tuning, compose_tuning
from nwfs_lab.experiment import RDI, Choice, Observer, Results, WarningsOnly, gather, make_plan, score, stored_standing
from nwfs_lab.plugins import Registry
from nwfs_lab.report import comparisons, options_in_words
from nwfs_lab.report.pages import tuning_verdict
from nwfs_lab.support import RECORD_FILE, InputError, counted
from nwfs_lab.tasks.publishing import claimed_folder, publish
from nwfs_lab.tasks.racing import Scores, SettingSolver, Space, race
from nwfs_lab.tasks.sweep import Heuristics, load_registry, warn_of_unused, words
from nwfs_lab.workers import keeping_workers
from nwfs_lab.workers.frozen import Freezer

_INSTANCES_PREFIX = r"\binstances\.(?=\w)"


def tune(
    overrides: Sequence[str] | str,
    *,
    heuristics: Heuristics = (),
    objectives: Heuristics = (),
    shops: Heuristics = (),
    config_dir: str | Path | None = None,
) -> pd.DataFrame:
    """Search a heuristic's options, then test the best setting against the default, as `nwfs-lab tune` does.

    Args:
        overrides: The command's words, as a list or as one string. They name the heuristic (`heuristic=ig`), the
            options to search (`heuristic.d=range(1,9)`, `heuristic.rule=a,b` or `heuristic.heat=interval(0.0,1.0)`),
            the training set (`instances=random`), the test set (`test=taillard`) and the most settings to try
            (`trials=30`). Any other key is a sweep's.
        heuristics: Functions from a script or notebook to add, in a list or as a dict by name.
        objectives: Likewise, functions to minimise. If the overrides or a config set `objective`, it chooses among
            them, and a warning names any that it leaves out.
        shops: Likewise, shops.
        config_dir: A folder of your own configs, which is searched before the built-in ones.

    Returns:
        The test sweep's summary, with a row for each setting, seed and α. The column `label` tells the settings apart,
        and the first row's is the best. If the default wins, it has the default's rows alone. The column `tuning` is
        "the default wins", "better than the default" or "may be luck".

    Raises:
        InputError: There is no option to search or no test set, the default is forbidden, or a value is not allowed.
        HeuristicError: The heuristic fails at its default. Any other setting that fails is only dropped.
    """
    observer = WarningsOnly()
    registry = load_registry(observer, heuristics, objectives, shops)
    tuning = compose_tuning(words(overrides), Configs(config_dir), registry)
    warn_of_unused(tuning.test, registry, observer)
    return carry_out_tuning(tuning, registry, observer).summary


def carry_out_tuning(
    tuning: Tuning, registry: Registry, observer: Observer, scored: Callable[[Results], None] = lambda results: None
) -> Results:
    """Race settings on the training set, sweep the best against the default on the test set, and publish that sweep.

    Return its results, with the account of the race in `about["tuning"]`. A gain is called clear only if the test set
    bears it out. `scored` is called with the results once they are saved, ahead of the report and MLflow.
    """
    freezer = Freezer(registry)
    entry = tuning.training.heuristic[0]  # the heuristic at its default
    space = Space(tuning.space, registry.get("heuristic", entry["name"]), entry)
    # Both sweeps, and each value of a choice, are planned first, so that bad input shows before any work.
    training = make_plan(tuning.training, freezer).sets
    try:
        test = make_plan(tuning.test, freezer).sets
    except InputError as error:
        raise InputError(f"In the test set: {re.sub(_INSTANCES_PREFIX, 'test.', str(error))}") from None
    for dimension in tuning.space:
        if dimension.kind == "choice":
            entries = [entry | {dimension.option: value} for value in dimension.values]
            make_plan(dataclasses.replace(tuning.training, heuristic=entries), freezer, training)
        if dimension.note:
            observer.notice(dimension.note)
    folder = claimed_folder(tuning.test, RECORD_FILE, observer)
    solver = SettingSolver(tuning.training, training, freezer, observer)
    cautions = []
    test_instances = {instance for chosen in test for instance in chosen.instances}
    if shared := set(solver.instances) & test_instances:
        cautions.append(
            f"The training and test sets overlap in {counted(len(shared), 'instance')}, so the test flatters the tuned "
            "setting. Use separate sets, such as two seeds of instances=random."
        )
        observer.warn(cautions[0])
    with keeping_workers():
        scores = Scores(solver.next_batch, len(solver.instances))
        found = race(space, scores, tuning.trials, tuning.training.seed[0], observer.note)
        rivals = found["trials"][1:]
        if rivals and all(trial["status"] == "failed" for trial in rivals):
            cautions.append(f"Every trial but the default failed. The first: {rivals[0]['error']}")
            observer.warn(cautions[-1])
        entries = [entry | found["changes"], entry] if found["changes"] else [entry]
        settings = dataclasses.replace(tuning.test, heuristic=entries)
        plan = make_plan(settings, freezer, test)
        if shared and found["changes"]:
            plan.runs[0].heuristic.caveats.append(f"it was tuned on {counted(len(shared), 'instance')} of the test set")
        results = score(plan, gather(plan, observer), observer.warn)
    if found["changes"] and not _leads_in_the_test(results):
        found |= {"gain_is_clear": False, "importance": {}}
    results.about["warnings"] += cautions
    results.about["tuning"] = found | {"sets": list(map(_in_words, training))}
    results.summary["tuning"] = tuning_verdict(found)
    publish(results, folder, settings, observer, scored)
    return results


def _leads_in_the_test(results: Results) -> bool:
    """Return whether all runs are ranked, and the tuned setting, whose runs come first, is ahead on average."""
    summary = results.summary
    if not all(stored_standing(results.about, run).is_ranked for run in summary["run"]):
        return False
    measures = [comparison.measure for comparison in comparisons(results)]
    measure = RDI if RDI in measures else measures[0]
    shortfalls = measure.shortfall(summary[measure.metric])
    tuned, default = (shortfalls[summary["label"] == label] for label in summary["label"].unique()[:2])
    return bool(tuned.mean(skipna=False) < default.mean(skipna=False))


def _in_words(chosen: Choice) -> str:
    """Describe an instance set, as in "random with 50 jobs and 10 machines"."""
    options = options_in_words(chosen.options_text, is_built_in=chosen.plugin.built_in)
    shop = f" in the shop {chosen.shop.description}" if chosen.shop else ""
    return (f"{chosen.name} with {options}" if options else chosen.name) + shop
