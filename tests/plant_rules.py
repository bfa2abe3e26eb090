"""A plant's rules once more, straight from its sheets, with a checker and a CP-SAT model. They share no code with it.

Sheets are lists of dicts by name, whose cells are text, as in a CSV file. Times are minutes from the start.
"""

import csv
import math
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from zoneinfo import ZoneInfo

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def read_sheets(folder):
    return {file.stem: list(csv.DictReader(file.read_text().splitlines())) for file in folder.glob("*.csv")}


def write_sheets(sheets, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return folder


class Rules:
    def __init__(self, sheets, start, zone=None, days=120):
        self.sheets, self.zone, self.start = sheets, ZoneInfo(zone) if zone else UTC, datetime.fromisoformat(start)
        self.orders = {row["order"]: row for row in sheets["orders"] if row.get("status") not in ("done", "cancelled")}
        self.stage = {row["machine"]: row["stage"] for row in sheets["machines"]}
        self.family = {row["product"]: row["family"] for row in sheets.get("products", [])}
        self.windows = {row["machine"]: self._windows(row, days) for row in sheets["machines"]}

    def time(self, moment):
        moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
        return round(
            (moment.replace(tzinfo=self.zone).timestamp() - self.start.replace(tzinfo=self.zone).timestamp()) / 60
        )

    def _windows(self, machine, days):
        is_open = bytearray([not machine.get("calendar")]) * (1440 * days)

        def mark(start, end, state):
            start, end = (min(max(self.time(moment), 0), len(is_open)) for moment in (start, end))
            is_open[start:end] = bytes([state]) * (end - start)

        for shift in (row for row in self.sheets.get("shifts", []) if row["calendar"] == machine.get("calendar")):
            first, last = (DAYS.index(shift["days"].split("-")[end]) for end in (0, -1))
            for day in (self.start + timedelta(days=number) for number in range(-1, days + 1)):
                if first <= day.weekday() <= last:
                    start, end = (datetime.fromisoformat(f"{day:%Y-%m-%d} {shift[key]}") for key in ("from", "to"))
                    mark(start, end + timedelta(days=end <= start), 1)
        for stop in (row for row in self.sheets.get("stops", []) if row["machine"] in (machine["machine"], "*")):
            mark(stop["from"], stop["to"], 0)
        windows, end, is_open = [], 0, is_open + b"\0"
        while (start := is_open.find(1, end)) >= 0:
            windows.append((start, end := is_open.find(0, start)))
        return windows

    def is_open(self, machine, start, end):
        return any(opens <= start and end <= closes for opens, closes in self.windows[machine])

    def route(self, name):
        """For each step of an order, by its number: the minutes and the longest wait, by machine."""
        order, steps = self.orders[name], {}
        for row in (row for row in self.sheets["routings"] if row["product"] == order["product"]):
            minutes = Fraction(row.get("minutes") or 0)
            if row.get("per_hour"):
                minutes += 60 * Fraction(order["quantity"]) / Fraction(row["per_hour"])
            wait = math.inf if row.get("max_wait") == "unlimited" else int(row.get("max_wait") or 0)
            machines = (
                [row["machine"]] if row.get("machine") else [m for m, s in self.stage.items() if s == row["stage"]]
            )
            steps.setdefault(int(row["step"]), {}).update(dict.fromkeys(machines, (math.ceil(minutes), wait)))
        return dict(sorted(steps.items()))

    def changeover(self, machine, first, second):
        """Between two products. It is infinite if the pair is barred."""
        first, second = (self.family.get(product, product) for product in (first, second))
        rows = [row for row in self.sheets.get("changeovers", []) if row["stage"] == self.stage[machine]]
        wanted = [[(first, second)], [(first, "*"), ("*", second)], [("*", "*")]]
        for pairs in wanted[: 1 if first == second else 3]:
            if found := [row["minutes"] for row in rows if (row["from"], row["to"]) in pairs]:
                return math.inf if "never" in found else max(map(int, found))
        return 0

    def date(self, name, column, default):
        return self.time(self.orders[name][column]) if self.orders[name].get(column) else default

    def value(self, objective, completions):
        lateness = {name: end - self.date(name, "due", math.inf) for name, end in completions.items()}
        weights = {name: int(order.get("weight") or 1) for name, order in self.orders.items()}
        return {
            "makespan": max(completions.values()),
            "total_completion_time": sum(completions.values()),
            "total_tardiness": sum(max(late, 0) for late in lateness.values()),
            "weighted_tardiness": sum(weights[name] * max(late, 0) for name, late in lateness.items()),
            "max_lateness": max(lateness.values()),
            "tardy_jobs": sum(late > 0 for late in lateness.values()),
        }[objective]

    def check(self, rows, previous=(), now=None, freeze=0):
        """Assert that a timetable keeps every rule, and return each order's completion time."""
        now = self.time(now) if now else 0
        ops, before = (
            [row | {"start": self.time(row["start_at"]), "end": self.time(row["end_at"])} for row in table]
            for table in (rows, previous)
        )
        assert {op["job"] for op in ops} == set(self.orders)
        for old in (op for op in before if op["job"] in self.orders and op["start"] < now + freeze):
            [new] = [op for op in ops if (op["job"], op["step"]) == (old["job"], old["step"])]
            assert (new["machine"], new["start"], new["end"]) == (old["machine"], old["start"], old["end"])
        had_begun = {(op["job"], op["step"]) for op in before if op["start"] < now}
        assert all(op["start"] >= now or (op["job"], op["step"]) in had_begun for op in ops)
        completions = {name: self._check_order(name, [op for op in ops if op["job"] == name]) for name in self.orders}

        gone = [
            op | {"end": min(op["end"], now)} for op in before if op["job"] not in self.orders and op["start"] < now
        ]
        for machine in self.stage:
            turns = sorted((op for op in ops + gone if op["machine"] == machine), key=lambda op: op["start"])
            for op in turns:
                assert op["start"] < now or self.is_open(machine, op["start"], op["end"]), op
            for first, second in pairwise(turns):
                assert first["end"] <= second["start"], (first, second)
                if second["start"] >= now:
                    self._check_changeover(first, second, before, now)
        return completions

    def _check_order(self, name, ops):
        route, latest, end = self.route(name), math.inf, self.date(name, "release", -math.inf)
        assert [int(op["step"]) for op in ops] == list(route)
        for op, ways in zip(ops, route.values(), strict=True):
            minutes, wait = ways[op["machine"]]
            assert end <= op["start"] <= latest and op["end"] == op["start"] + minutes, op
            end, latest = op["end"], op["end"] + wait
        assert end <= self.date(name, "deadline", math.inf)
        if ops[0].get("due_at"):
            assert {float(op["lateness"]) for op in ops} == {end - self.date(name, "due", None)}
        return end

    def _check_changeover(self, first, second, before, now):
        minutes = self.changeover(second["machine"], first["product"], second["product"])
        assert minutes < math.inf, (first, second)
        assert bool(second["changeover_at"]) == bool(minutes), second
        if minutes:
            start = self.time(second["changeover_at"])
            assert first["end"] <= start and start + minutes <= second["start"], (first, second)
            assert self.is_open(second["machine"], start, start + minutes), second
            begun = [op for op in before if op["machine"] == second["machine"] and op["start"] >= now]
            assert start >= now or self.time(min(begun, key=lambda op: op["start"])["changeover_at"]) <= start

    def optimum(self, objective, days, seconds):
        """The least value by a plain CP-SAT model of so many days, or None, and whether that is proved."""
        from ortools.sat.python import cp_model

        model, horizon = cp_model.CpModel(), 1440 * days
        on_machine, ends = {machine: [] for machine in self.stage}, {}

        def within_a_window(machine, start, minutes):
            spans = [[opens, closes - minutes] for opens, closes in self.windows[machine] if opens < horizon]
            return model.add_linear_expression_in_domain(
                start, cp_model.Domain.from_intervals([s for s in spans if s[0] <= s[1]])
            )

        for name, order in self.orders.items():
            route = list(self.route(name).values())
            starts = [model.new_int_var(max(0, self.date(name, "release", 0)), horizon, "") for _ in route]
            for step, (start, ways) in enumerate(zip(starts, route, strict=True)):
                end = ends[name] = model.new_int_var(0, min(horizon, self.date(name, "deadline", horizon)), "")
                chosen = {machine: model.new_bool_var("") for machine in ways}
                model.add_exactly_one(chosen.values())
                for machine, (minutes, wait) in ways.items():
                    interval = model.new_optional_interval_var(start, minutes, end, chosen[machine], "")
                    on_machine[machine].append((order["product"], start, end, chosen[machine], interval))
                    within_a_window(machine, start, minutes).only_enforce_if(chosen[machine])
                    if step + 1 < len(route):
                        model.add_linear_constraint(starts[step + 1] - end, 0, min(wait, horizon)).only_enforce_if(
                            chosen[machine]
                        )

        for machine, ops in on_machine.items():
            model.add_no_overlap(op[-1] for op in ops)
            if not any(self.changeover(machine, first[0], second[0]) for first in ops for second in ops):
                continue
            arcs = [(0, 0, model.new_bool_var(""))]
            for j, (product, start, _, is_here, _) in enumerate(ops, start=1):
                arcs += [(j, j, ~is_here), (0, j, model.new_bool_var("")), (j, 0, model.new_bool_var(""))]
                model.add_implication(is_here, ~arcs[0][2])
                changeover_start = model.new_int_var(0, horizon, "")
                for i, (before, _, end, _, _) in enumerate(ops, start=1):
                    if i != j and (minutes := self.changeover(machine, before, product)) < math.inf:
                        arcs.append((i, j, follows := model.new_bool_var("")))
                        model.add(end + minutes <= start).only_enforce_if(follows)
                        if minutes:
                            model.add_linear_constraint(changeover_start - end, 0, horizon).only_enforce_if(follows)
                            model.add(changeover_start + minutes <= start).only_enforce_if(follows)
                            within_a_window(machine, changeover_start, minutes).only_enforce_if(follows)
            model.add_circuit(arcs)

        model.minimize(self._aim(model, objective, ends, horizon))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
        solver.parameters.symmetry_level = 0
        status = solver.solve(model)
        is_found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return round(solver.objective_value) if is_found else None, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)

    def _aim(self, model, objective, ends, horizon):
        terms = []
        for name, end in ends.items():
            due = 0 if objective in ("makespan", "total_completion_time") else self.date(name, "due", 10 * horizon)
            term = model.new_int_var(-10 * horizon * (objective == "max_lateness"), 10 * horizon, "")
            if objective == "tardy_jobs":
                model.add(end - due <= 10 * horizon * term)
            else:
                model.add(term >= end - due)
            terms.append(term * (int(self.orders[name].get("weight") or 1) if objective == "weighted_tardiness" else 1))
        if objective not in ("makespan", "max_lateness"):
            return sum(terms)
        largest = model.new_int_var(-10 * horizon, 10 * horizon, "")
        model.add_max_equality(largest, terms)
        return largest
