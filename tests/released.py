"""Describe the public interface. To record a release: python tests/released.py > tests/data/interfaces/NAME.json"""

import argparse
import contextlib
import gzip
import inspect
import io
import json
import os
import sys
import tempfile
from pathlib import Path
from unittest import mock

import pandas as pd
import yaml

import nwfs_lab
from nwfs_lab.cli import main

SWEEP = "heuristic=spt,cfi,ils heuristic.iterations=3 instances=small instances.count=1 alpha=0,0.25,0.5,0.75,1 r=1,2"


def printed(command):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(command.split()) == 0
    return out.getvalue()


def signature(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def python_names(study, plan, backtest):
    """The members of each class, as an object of it has them, and the parameters of everything callable."""
    instance = nwfs_lab.Instance([[1, 2], [3, 4]])
    objects = [
        *(instance, nwfs_lab.Schedule(instance, [0, 1]), nwfs_lab.Objective(instance, 1), nwfs_lab.Budget(2)),
        *(nwfs_lab.Bounded([0], 1), nwfs_lab.solve(instance), nwfs_lab.pareto_front(instance), study),
        *(nwfs_lab.Timetable([0, 1]), nwfs_lab.replay(nwfs_lab.solve(instance), instance.times), plan),
        backtest,
    ]
    members = {"nwfs_lab": list(nwfs_lab.__all__), "moves": list(nwfs_lab.moves.__all__)}
    functions = [name for name in nwfs_lab.__all__ if not name.endswith(("Error", "Warning", "moves"))]
    callables = {name: getattr(nwfs_lab, name) for name in functions}
    callables |= {f"moves.{name}": getattr(nwfs_lab.moves, name) for name in nwfs_lab.moves.__all__}
    del callables["hookimpl"]  # pluggy's
    for one in objects:
        kind = type(one).__name__
        members[kind] = [name for name in dir(one) if not name.startswith("_") and not hasattr(list, name)]
        callables |= {f"{kind}.{n}": getattr(one, n) for n in members[kind] if inspect.ismethod(getattr(one, n))}
    return members, {name: signature(function) for name, function in callables.items()}


def flags():
    def walk(parser):
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for command in action.choices.values():
                    yield from walk(command)
            else:
                for flag in action.option_strings or [action.dest]:
                    yield f"{parser.prog} {flag}", [str(choice) for choice in action.choices or ()]

    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit) as spy:
        with contextlib.suppress(SystemExit):
            main([])
        return dict(walk(spy.call_args.args[0]))


def plugins():
    """Each built-in plugin with what it takes, from the rows of `plugins list`."""
    from rich.table import Table

    with mock.patch.object(Table, "add_row", autospec=True) as spy:
        printed("plugins list")
    rows = [call.args[1:] for call in spy.call_args_list]
    return {name: takes.split(", ") if takes else [] for name, _, takes, source in rows if source == "built-in"}


def outputs(study):
    printed(f"run {SWEEP} name=sweep tracking=false")
    solved = json.loads(printed("solve example --json --timetable timetable.csv --pareto front.csv"))[0]
    cases = json.loads(printed("cases log.csv --day day --stages a,b,c --json --set tracking=false --set report=false"))
    tables = [*Path().glob("[tf]*.csv"), *Path("outputs").glob("*/*.csv")]
    tables += [
        *Path("outputs/sweep/tables").glob("[!s]*.csv"),
        *Path("outputs/sweep/tables").glob("small_alpha1_r1_*.csv"),
    ]
    columns = {path.as_posix(): list(pd.read_csv(path)) for path in sorted(tables)}
    record = json.loads(gzip.decompress(Path("outputs/sweep/record.json.gz").read_bytes()))
    return columns | {
        "files": sorted(path.as_posix() for path in Path("outputs").glob("*/*") if not path.name.startswith(".")),
        "figures": sorted(path.name for path in Path("outputs/sweep/figures").glob("small_alpha1_r2_*")),
        "record": [*record, *record["about"]],
        "solve --json": [*solved, *solved["gaps"], *solved["gaps"]["makespan"]],
        "cases --json": [*cases, *cases["summary"][0]],
        "Study.about": list(study.about),
        "run()": list(nwfs_lab.run(f"{SWEEP} name=sweep tracking=false report=false")),
    }


def columns_in(name):
    """Of each table in a result folder."""
    return {path.as_posix(): list(pd.read_csv(path)) for path in sorted(Path("outputs", name).rglob("*.csv"))}


def outputs_for_papers():
    few = "instances.names=[ta1,ta2,ta3] tracking=false"
    Path("paper.csv").write_text("instance,method,makespan\nta1,TS,1490\nta2,TS,1530\nta3,TS,1470\nta1,GA,1500\n")
    printed(f"run heuristic=spt,ig heuristic.iterations=1 seed=1,2 published=paper.csv {few} name=papers")
    printed(f"run heuristic=spt variation=0,0.3 scenarios=2 {few} name=played report=false")
    printed("compare papers played --name compared tracking=false report=false")
    tuning = "heuristic=ig heuristic.d=2,3 heuristic.iterations=1 instances=small instances.count=1 test=random"
    printed(f"tune {tuning} test.count=1 trials=2 name=tuned tracking=false report=false")
    return {
        key: columns for name in ("papers", "played", "compared", "tuned") for key, columns in columns_in(name).items()
    }


def outputs_for_hospitals(plan):
    suite = "cases log.csv --day day --stages a,b,c --model suite --json --set tracking=false --set report=false"
    cases = json.loads(printed(f"{suite} --set name=suite"))
    planned = json.loads(printed("plan example --json"))
    lists = {key: value[0] for key, value in planned.items() if isinstance(value, list) and value}
    return columns_in("suite") | {
        "cases --model suite --json": [*cases, *cases["summary"][0]],
        "plan --json": [*planned, *(key for row in lists.values() if isinstance(row, dict) for key in row)],
        "DayPlan.timetable": list(plan.timetable),
        "DayPlan.rooms": list(plan.rooms),
    }


def outputs_for_due_dates():
    orders = ["solve", "orders", "--start", "2026-03-02T06:00", "--releases", "keep", "--objective", "total_tardiness"]
    solved = json.loads(printed(" ".join([*orders, "--json", "--timetable", "orders.csv"])))[0]
    few = "instances=small instances.count=1 instances.due=[0.4,0.6] tracking=false report=false"
    printed(f"run heuristic=edd,spt objective=total_tardiness alpha=0,0.5 {few} name=due")
    return columns_in("due") | {
        "solve --objective --json": [*solved, *solved["late_jobs"][0], *solved["gaps"]["total_tardiness"]],
        "orders.csv": list(pd.read_csv("orders.csv")),
    }


def outputs_for_backtests(backtest):
    stored = json.loads(Path("outputs/backtest/backtest.json").read_text())
    return columns_in("backtest") | {"backtest --json": list(backtest.to_dict()), "backtest.json": list(stored)}


def short_backtest():
    """Of the first eight days of the tutorial's log."""
    log = pd.read_csv(Path(__file__).parents[1] / "docs" / "tutorials" / "synthetic_log.csv")
    log = log[log["Date"].isin(log["Date"].unique()[:8])]
    columns = {"day": "Date", "room": "Room", "stages": "Wheels In,Wheels Out", "booked": "Booked"}
    return nwfs_lab.backtest(log, **columns, session="07:30-15:30")


def interface():
    """Call it in an empty working folder."""
    rows = "".join(f"2024-03-0{day},{day + case},{9 - case},{3 * case}\n" for day in (4, 5, 6) for case in (1, 2, 3))
    Path("log.csv").write_text("day,a,b,c\n" + rows)
    study = nwfs_lab.study_cases("log.csv", day="day", stages="a,b,c", overrides=["tracking=false", "report=false"])
    plan = nwfs_lab.plan_day("example")
    written = outputs(study) | outputs_for_papers() | outputs_for_hospitals(plan) | outputs_for_due_dates()
    backtest = short_backtest()
    members, signatures = python_names(study, plan, backtest)
    return {
        "members": members,
        "signatures": signatures,
        "flags": flags(),
        "plugins": plugins(),
        "config": yaml.safe_load(printed("run --cfg job")),
        "outputs": written | outputs_for_backtests(backtest),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        parts = [
            f"{json.dumps(part)}: {{\n"
            + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in contents.items())
            + "\n}"
            for part, contents in interface().items()
        ]
    sys.stdout.write("{\n" + ",\n".join(parts) + "\n}\n")
