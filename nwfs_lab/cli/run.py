"""nwfs-lab run"""

import textwrap
from argparse import Namespace

from nwfs_lab.cli.console import Terminal, say, show_table, ui_command
from nwfs_lab.config import Configs, compose
from nwfs_lab.experiment import Plan, Results, count_stored, make_plan, tell_layouts
from nwfs_lab.report import comparisons, footnotes
from nwfs_lab.report.pages import leaderboard
from nwfs_lab.support import counted
from nwfs_lab.tasks import carry_out, folder_of, load_registry

MAX_SHOWN = 24


def main(arguments: Namespace) -> int:
    with Terminal() as terminal:
        registry = load_registry(terminal)
        sweeps = compose(arguments.overrides, Configs(arguments.config_dir, arguments.config_name), registry)
        if arguments.cfg:
            print("---\n".join(settings.to_yaml() for settings in sweeps), end="")
            return 0
        plans = [make_plan(settings, registry) for settings in sweeps]
        for plan in plans:
            tell_layouts(plan, terminal)
        if arguments.dry_run:
            for plan in plans:
                stored, solves = count_stored(plan), len(plan.solves)
                say(
                    f"{plan.settings.name}: {counted(len(plan.runs), 'run')}, {counted(solves, 'solve')}: "
                    f"{stored:,} stored, {solves - stored:,} to solve."
                )
            return 0
        failed = False
        for plan, results in zip(plans, carry_out(plans, terminal), strict=True):
            _show(plan, results)
            failed |= bool(results.about["failures"])
    return int(failed)


def _show(plan: Plan, results: Results) -> None:
    folder, settings = folder_of(plan), plan.settings
    groups = comparisons(results)
    for group in groups[:MAX_SHOWN]:
        say()
        say(group.title, "bold")
        say(textwrap.fill(f"Against {group.reference}.{group.other_reference}", 110), "dim")
        table = leaderboard(group)
        show_table(table.header, table.rows)
    say()
    if len(groups) > MAX_SHOWN:
        say(f"summary.csv has {counted(len(groups) - MAX_SHOWN, 'more comparison')}.")
    for mark, note in footnotes(results.about["heuristics"]).items():
        say(f"{mark} {note}", "dim")
    if len(records := results.records):
        for row in records.head(10).itertuples():
            say(
                f"New record: {row.instance}, {row.objective} {row.value} (best known {row.best_known}), "
                f"by {row.heuristic}.",
                "green",
            )
        say(f"{counted(len(records), 'record')} saved with the sequence in {folder / 'records.csv'}", "green")
    if failures := results.about["failures"]:
        say(
            f"{counted(len(failures), 'solve')} failed; see {folder / 'failures.txt'}. Running again retries them.",
            "red",
        )
    say(f"Results: {folder}")
    if settings.report:
        say(f"Report:  {folder / 'report.html'}")
    if settings.tracking:
        say(f"MLflow:  {ui_command(results.name, settings.output_dir)}")
