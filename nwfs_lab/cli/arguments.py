"""The arguments of the commands of `nwfs-lab`. Nothing heavy is imported here, so that --help is instant.

An override is a KEY=VALUE word in Hydra's grammar, which sets a key of a sweep's config.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from nwfs_lab import __version__
from nwfs_lab.cli.flags import add_output_dir, add_roles, add_table_options, yes_or_no
from nwfs_lab.cli.hospital_arguments import add_backtest, add_cases, add_inspected_columns, add_plan

TABLE_OPTIONS = ("roles", "decimal", "separator", "encoding", "sheet", "hidden")
_DATE_OPTIONS = ("releases", "start", "date_order", "zone", "previous", "now", "freeze")
READER_OPTIONS = ("layout", "header", "columns", "totals", *_DATE_OPTIONS, *TABLE_OPTIONS)
RUN_HELP = """\
examples:
  nwfs-lab run heuristic=ait,cfi instances=taillard,small alpha=0,0.5,1 r=1,5
  nwfs-lab run heuristic=ils heuristic.time_limit=0.1,1 instances.max_jobs=50 seed=1,2,3
  nwfs-lab run heuristic=ils,edd objective=total_tardiness 'instances.due=[0.4,0.6]' instances.max_jobs=20
  nwfs-lab run heuristic=neh,ils shop=no_wait,blocking,waiting shop.max_wait=10,null instances.max_jobs=20
  nwfs-lab run heuristic=pareto,ig,cfi alpha=front rho=10,30 instances.max_jobs=20
  nwfs-lab run 'experiment=glob(thesis_*)'

keys that sweep:  heuristic, instances, shop, objective, alpha, rho, r, seed, variation, policy, scenarios,
                  heuristic.OPTION, instances.OPTION, shop.OPTION
other keys:       experiment, reference, published, roles, name, output_dir, n_jobs, timeout, fresh, debug, backend,
                  scheduler
"--cfg job" shows them all with their values; "nwfs-lab plugins list" shows the heuristics, instance sets and shops.
"""
TUNE_HELP = """\
example:
  nwfs-lab tune heuristic=ig 'heuristic.d=range(1,9)' 'heuristic.temperature=tag(log,interval(0.05,5))' \\
      instances=random instances.jobs=50 test=taillard test.max_jobs=50 trials=30

An option with several values is searched: range(START,STOP[,STEP]), choice(A,B) or A,B, and interval(LOW,HIGH).
"""


def parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """Return the main parser, and each command's parser by the command's name."""
    parser = argparse.ArgumentParser(prog="nwfs-lab", description="Experiments in no-wait flow shop scheduling.")
    parser.add_argument("--version", action="version", version=f"nwfs-lab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for add in (
        _add_run,
        _add_tune,
        _add_compare,
        _add_ui,
        _add_report,
        _add_pack,
        _add_verify,
        _add_solve,
        _add_template,
        _add_inspect,
        add_cases,
        add_backtest,
        add_plan,
        _add_plugins,
    ):
        add(commands)
    return parser, commands.choices


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the parsed arguments, or exit with the command's usage if one is unknown."""
    parser, by_command = parsers()
    arguments, rest = parser.parse_known_args(argv)
    # argparse stops collecting overrides at the first flag among them.
    if arguments.command in ("run", "tune", "compare"):
        arguments.overrides += [word for word in rest if not word.startswith("-")]
        if arguments.roles:
            arguments.overrides.append(f"roles={','.join(arguments.roles)}")
        rest = [word for word in rest if word.startswith("-")]
    elif hasattr(arguments, "output_dir"):
        rest = _output_dir_as_override(arguments, rest)
    if rest:
        by_command[arguments.command].error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def _output_dir_as_override(arguments: argparse.Namespace, rest: list[str]) -> list[str]:
    """Let output_dir=X, as typed for `run`, stand for --output-dir X.

    `rest` has the words that argparse did not know. Change `arguments` in place, and return the words that are left.
    """
    if str(getattr(arguments, "name", "")).startswith("output_dir="):
        # argparse took the override for the name, so the real name is among the words left over.
        name = next((word for word in rest if not word.startswith("-")), None)
        rest = [arguments.name, *(word for word in rest if word != name)]
        arguments.name = name
    for word in rest:
        if word.startswith("output_dir="):
            arguments.output_dir = word.partition("=")[2]
    return [word for word in rest if not word.startswith("output_dir=")]


def _add_run(commands: Any) -> None:
    """Add the command `run`, which runs a sweep."""
    parser = commands.add_parser(
        "run",
        help="run a sweep and print its leaderboard",
        epilog=RUN_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="overrides in Hydra's grammar")
    parser.add_argument(
        "--config-dir", "-cd", action="append", metavar="DIR", help="your own configs; the last folder wins"
    )
    parser.add_argument("--config-name", "-cn", default="config", metavar="NAME", help="the main config file's name")
    parser.add_argument("--cfg", "-c", choices=["job"], help="print the resolved config and stop")
    parser.add_argument("--dry-run", action="store_true", help="count the runs, solves and stored solves, and stop")
    parser.add_argument("--multirun", "-m", "--resolve", action="store_true", help="accepted, and not needed")
    add_roles(parser, " in a paper's table, or else in the instances' files")


def _add_tune(commands: Any) -> None:
    """Add the command `tune`, which searches a heuristic's options."""
    parser = commands.add_parser(
        "tune",
        help="search a heuristic's options, and test the best against the default",
        epilog=TUNE_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="as for run, with test and trials")
    parser.add_argument("--config-dir", "-cd", action="append", metavar="DIR", help="your own configs")
    add_roles(parser, " in the instances' files")


def _add_compare(commands: Any) -> None:
    """Add the command `compare`, which scores stored sweeps together."""
    parser = commands.add_parser("compare", help="score stored sweeps together, on the instances that they share")
    parser.add_argument(
        "overrides", nargs="+", metavar="SWEEP", help="names or folders; also report=false, tracking=false"
    )
    parser.add_argument("--name", help="of the result (default: A_vs_B)")
    parser.add_argument("--reference", metavar="KIND|FILE", help="best_known (default), best_found, or a paper's table")
    parser.add_argument("--published", metavar="FILE", help="a paper's results, to stand beside them")
    parser.add_argument("--only", action="append", metavar="A,B", help="keep these methods, by label or by heuristic")
    parser.add_argument("--rename", action="append", metavar="OLD=NEW", help="a method's new name; may be repeated")
    parser.add_argument("--control", metavar="METHOD", help="test the others against this one, instead of all pairs")
    add_roles(parser, " in a paper's table")
    add_output_dir(parser)


def _add_ui(commands: Any) -> None:
    """Add the command `ui`, which opens MLflow."""
    parser = commands.add_parser("ui", help="open MLflow on the leaderboard")
    parser.add_argument("name", nargs="?", help="the experiment (default: the latest)")
    parser.add_argument("--port", type=int, help="default: 5000, or any free port if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the link")
    add_output_dir(parser)


def _add_report(commands: Any) -> None:
    parser = commands.add_parser("report", help="rebuild a report from stored results")
    parser.add_argument("name", help="the experiment")
    parser.add_argument("--full", action="store_true", help="tables and figures for every comparison, however many")
    add_output_dir(parser)


def _add_pack(commands: Any) -> None:
    parser = commands.add_parser("pack", help="write a sweep into one file, for others to verify")
    parser.add_argument("name", help="the sweep, by name or folder")
    parser.add_argument("--to", type=Path, metavar="FILE", help="default: NAME.zip")
    add_output_dir(parser)


def _add_verify(commands: Any) -> None:
    parser = commands.add_parser("verify", help="score a pack's plans again and rebuild its tables")
    parser.add_argument("file", type=Path, metavar="FILE", help="what nwfs-lab pack wrote")
    parser.add_argument("--rerun", action="store_true", help="also run the pack's code, and repeat its sweep")
    parser.add_argument("--to", type=Path, metavar="DIR", help="keep the rerun's code and results in this new folder")


def _add_solve(commands: Any) -> None:
    """Add the command `solve`, which solves the instances in one file."""
    parser = commands.add_parser("solve", help="solve the instances in a file, or score a sequence")
    parser.add_argument(
        "file", metavar="FILE", help='a file, folder, glob or plant; "ta001" to "ta120"; "example"; "orders"'
    )
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--heuristic", metavar="NAME", help="default: the best that 1 s allows, or 10 to 30 s for a plant")
    how.add_argument("--sequence", metavar="JOBS", help="score this order: names or numbers, or a file of them")
    parser.add_argument("--objective", metavar="NAME", help="such as total_tardiness; plugins list shows them all")
    parser.add_argument(
        "--alpha", type=float, help="1 is makespan (default), 0 total completion time, or the objective (default then)"
    )
    _add_dates(parser)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="CPU time for each instance")
    parser.add_argument("--r", type=int, help="passes, for heuristics that make them")
    parser.add_argument("--seed", type=int, default=0, help="for heuristics that draw random numbers (default: 0)")
    parser.add_argument("--option", action="append", metavar="KEY=VALUE", help="an option of the heuristic")
    parser.add_argument("--instance", metavar="NAME", help="only this one of the file's instances, by name or number")
    parser.add_argument("--capacities", metavar="N,N,N", help="the machines at each stage; one number serves for all")
    parser.add_argument(
        "--shop", metavar="NAME", help="such as blocking, waiting, factories or plant (default: no_wait)"
    )
    parser.add_argument("--shop-option", action="append", metavar="KEY=VALUE", help="an option of the shop")
    parser.add_argument("--json", action="store_true", help="print a list with an object for each instance")
    parser.add_argument("--timetable", type=Path, metavar="FILE", help="write every start and end: .csv or .xlsx")
    parser.add_argument("--gantt", type=Path, metavar="FILE", help="write a Gantt chart: .png, .pdf or .svg")
    parser.add_argument("--page", type=Path, metavar="FILE", help="write a plant's plan as a page to print: .html")
    parser.add_argument("--pareto", type=Path, metavar="FILE", help="write the Pareto front, as a chart or a table")
    reading = add_table_options(parser)
    reading.add_argument("--date-order", choices=["dmy", "mdy", "ymd"], help="of due dates such as 03/04/2026")
    _add_layout(reading)


def _add_template(commands: Any) -> None:
    parser = commands.add_parser("template", help="write a plant's workbook, filled with an example")
    parser.add_argument("file", type=Path, metavar="FILE", help="a new .xlsx file, or a new folder for CSV files")


def _add_inspect(commands: Any) -> None:
    """Add the command `inspect`, which shows how a file is read."""
    parser = commands.add_parser("inspect", help="show the role of each column of a file, and the reason for it")
    parser.add_argument("file", metavar="FILE", help="a table or a JSON file")
    kinds = ["jobs", "log", "list", "paper"]
    parser.add_argument(
        "--as", dest="kind", choices=kinds, help="default: jobs; with --stages a log; with --planned a list"
    )
    parser.add_argument("--json", action="store_true", help="print a list of column, role and reason")
    parser.add_argument("--objective", metavar="NAME", help="of a paper's values, if it is not a classic one")
    jobs = parser.add_argument_group("a table of jobs")
    _add_dates(jobs)
    jobs.add_argument("--shop", choices=["plant"], help="let jobs skip a machine, or return to one")
    _add_layout(jobs)
    add_inspected_columns(parser)


def _add_dates(parser: Any) -> None:
    """Add the flags that tie a schedule to the calendar, and to a plant's previous plan."""
    parser.add_argument("--releases", choices=["keep", "ignore"], help="whether the file's release dates bind")
    parser.add_argument("--start", metavar="WHEN", help="when the schedule begins, for dates: '2026-03-02 06:00'")
    parser.add_argument("--zone", metavar="NAME", help="such as Europe/Berlin, so that a change to summer time counts")
    parser.add_argument("--previous", metavar="FILE", help="a plant's timetable that is to be replaced; needs --now")
    parser.add_argument("--now", metavar="WHEN", help="the present time: what has begun by then stays")
    parser.add_argument("--freeze", type=float, metavar="MINUTES", help="what starts within these from now stays too")


def _add_layout(reading: Any) -> None:
    """Add the flags that say how a table of jobs is laid out."""
    reading.add_argument("--layout", choices=["job_rows", "machine_rows", "operation_rows"], help="what a row is")
    reading.add_argument("--header", type=yes_or_no, metavar="true|false", help="whether the first row is headings")
    reading.add_argument("--columns", metavar="A,B,C", help="the columns of times, by heading or number from 1")
    reading.add_argument("--totals", type=yes_or_no, metavar="true|false", help="whether the last row is totals")


def _add_plugins(commands: Any) -> None:
    """Add the command `plugins`, with its actions `list`, `new` and `check`."""
    parser = commands.add_parser("plugins", help="list, write and check heuristics, shops and other plugins")
    actions = parser.add_subparsers(dest="action", metavar="ACTION")
    actions.add_parser("list", help="show every plugin, and those that failed to load")
    new = actions.add_parser("new", help="write a working plugin into plugins/")
    new.add_argument("name", help="of the plugin, and so of its file")
    kinds = ["heuristic", "generator", "metric", "objective", "shop"]
    new.add_argument("--kind", choices=kinds, default="heuristic", help="default: heuristic")
    new.add_argument("--package", action="store_true", help="an installable package with a test, not a single file")
    check = actions.add_parser("check", help="test a plugin against the contract")
    check.add_argument("name", help="as plugins list shows it")
    check.add_argument("options", nargs="*", metavar="OPTION=VALUE", help="the options to check it with")
