"""Run the sweeps of `nwfs-lab run`, and print their results. `compare` and `tune` print theirs in the same way.

A comparison is all of a sweep's methods on one instance set, objective and budget. Each has a leaderboard.
"""

from argparse import Namespace
from itertools import islice

from nwfs_lab.cli.console import Terminal, say, show_table, ui_command, while_working, wrapped
from nwfs_lab.config import Configs, Settings, compose
from nwfs_lab.experiment import Results, SweepPlan, count_stored
from nwfs_lab.instances import reading_of, understood
from nwfs_lab.problem import Instance
from nwfs_lab.report import comparisons, footnotes
from nwfs_lab.report.pages import answer, leaderboard, question_answers, rho_tables, shop_tables
from nwfs_lab.support import counted
from nwfs_lab.tasks import carry_out, folder_of, load_registry, make_plans

MAX_SHOWN = 24  # comparisons
MAX_SHOWN_LAYOUTS = 12
MAX_SHOWN_TABLES = 6  # of each kind that spans several comparisons
MAX_TESTED_PAIRS = 600  # with more pairs of methods, the significance tests would hold up the leaderboard


def sweep(arguments: Namespace) -> int:
    """Run the sweeps that the arguments describe, and print each. Return 1 if a solve failed, and else 0.

    With --cfg only print their configs, and with --dry-run only count their solves.
    """
    with Terminal() as terminal:
        registry = load_registry(terminal)
        sweeps = compose(arguments.overrides, Configs(arguments.config_dir, arguments.config_name), registry)
        if arguments.cfg:
            print("---\n".join(settings.to_yaml() for settings in sweeps), end="")
            return 0
        plans = make_plans(sweeps, registry)
        for plan in plans:
            _tell_layouts(plan, terminal)
        if arguments.dry_run:
            for plan in plans:
                stored, solves = count_stored(plan, terminal)
                say(
                    f"{plan.settings.name}: {counted(len(plan.runs), 'run')}, {counted(solves, 'solve')}: "
                    f"{stored:,} stored, {solves - stored:,} to solve."
                )
            return 0
        failed = False
        for plan, results in zip(plans, carry_out(plans, terminal, show_results), strict=True):
            show_files(plan.settings, results)
            failed |= bool(results.about["failures"])
    return int(failed)


def _tell_layouts(plan: SweepPlan, observer: Terminal) -> None:
    """Say what was understood of users' files, once for each size, layout and number of factories."""
    alike: dict[tuple[object, ...], list[Instance]] = {}
    for chosen in plan.sets:
        for instance in chosen.instances:
            if layout := reading_of(instance).layout:
                alike.setdefault((instance.ticks.shape, layout, repr(instance.shop.options)), []).append(instance)
    for first, *others in list(alike.values())[:MAX_SHOWN_LAYOUTS]:
        more = f" (and {len(others):,} more alike)" if others else ""
        observer.note(understood(first) + more)
    if len(alike) > MAX_SHOWN_LAYOUTS:
        observer.note(f"results.csv has the jobs and machines of the {len(alike) - MAX_SHOWN_LAYOUTS:,} other kinds.")


@while_working()
def show_results(results: Results) -> None:
    """Print the sweep's answers to the thesis's questions if it has any, and else its leaderboards and verdicts."""
    answers = question_answers(results)
    for title, text in answers:
        say()
        say(title, "bold")
        say(wrapped(text))
    groups = [] if answers else comparisons(results)
    has_verdicts = sum(group.n_pairs for group in groups[:MAX_SHOWN]) <= MAX_TESTED_PAIRS
    for group in groups[:MAX_SHOWN]:
        say()
        say(group.title, "bold")
        say(wrapped(f"Against {group.reference}.{group.other_reference}"), "dim")
        table = leaderboard(group)
        show_table(table.header, table.rows)
        for caveat in group.caveats:
            say(caveat.text, "yellow")
        if has_verdicts and group.n_pairs:
            say(wrapped(answer(group)))
    for title, tables in (("By budget", rho_tables(groups)), ("What each shop costs", shop_tables(groups))):
        for table in islice(tables, MAX_SHOWN_TABLES):
            say()
            say(title, "bold")
            say(wrapped(table.caption), "dim")
            show_table(table.header, table.rows)
    say()
    if len(groups) > MAX_SHOWN:
        say(f"summary.csv has {counted(len(groups) - MAX_SHOWN, 'more comparison')}.")
    for mark, note in footnotes(results.about["heuristics"]).items():
        say(f"{mark} {note}", "dim")


def show_files(settings: Settings, results: Results) -> None:
    """Print any new best-known values and the count of failed solves, then where the results are."""
    folder = folder_of(settings)
    if len(records := results.records):
        for row in records.head(10).itertuples():
            say(
                f"New record: {row.instance}, {row.objective} {row.value} (best known {row.best_known}), "
                f"by {row.heuristic}.",
                "green",
            )
        say(f"{counted(len(records), 'record')} saved with the sequence in {folder / 'records.csv'}", "green")
        say("A record is below the best value that the catalogue knows of. A paper may have a better one.")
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
