"""Seeded random plants with every feature of the model, as sheets for `plant_rules`."""

import random
from datetime import datetime, timedelta

START = "2026-03-02 06:00"
OBJECTIVES = (
    "total_tardiness",
    "weighted_tardiness",
    "makespan",
    "total_completion_time",
    "max_lateness",
    "tardy_jobs",
)
_CALENDARS = {
    "Two": [("Mon-Fri", "06:00", "14:00"), ("Mon-Fri", "14:00", "22:00")],
    "Split": [("Mon-Fri", "06:00", "11:00"), ("Mon-Fri", "16:00", "02:00")],
    "Days": [("Mon-Sat", "07:00", "17:00")],
}


def at(minutes, start=START):
    return f"{datetime.fromisoformat(start) + timedelta(minutes=int(minutes)):%Y-%m-%d %H:%M}"


def random_plant(seed, orders, stages=None, machines_a_stage=(1, 1, 2, 2, 3), minutes_an_order=80, start=START):
    """Due dates are spread over `minutes_an_order` times the number of orders."""
    rng = random.Random(seed)
    span = minutes_an_order * orders
    by_stage = {
        f"S{stage}": [f"S{stage}-{number}" for number in range(rng.choice(machines_a_stage))]
        for stage in range(stages or rng.randint(2, 4))
    }
    usual = rng.choice([*_CALENDARS, "Two", ""])
    sheets = {
        "machines": [
            {"machine": machine, "stage": stage, "calendar": rng.choice([usual] * 6 + ["Two", ""])}
            for stage, machines in by_stage.items()
            for machine in machines
        ]
    }
    used = {row["calendar"] for row in sheets["machines"]}
    sheets["shifts"] = [
        {"calendar": name, "days": days, "from": first, "to": last}
        for name, shifts in _CALENDARS.items()
        for days, first, last in shifts * (name in used)
    ]
    sheets["stops"] = []
    for _ in range(rng.randint(0, 2 + orders // 15)):
        machine, first = rng.choice(sheets["machines"])["machine"], rng.randrange(span)
        sheets["stops"].append(
            {"machine": machine, "from": at(first, start), "to": at(first + rng.randint(20, 200), start)}
        )

    products = [f"P{number}" for number in range(rng.randint(3, 5) + orders // 20)]
    sheets["products"] = [{"product": name, "family": f"F{rng.randrange(3 + orders // 100)}"} for name in products]
    sheets["routings"] = [row for product in products for row in _routing(rng, product, by_stage)]
    families = sorted({row["family"] for row in sheets["products"]})
    sheets["changeovers"] = [
        {"stage": stage, "from": first, "to": second, "minutes": str(minutes)}
        for stage in by_stage
        if rng.random() < 0.6
        for first in [*families, "*"]
        for second in [*families, "*"]
        if rng.random() < (0.15 if first == second or "*" in (first, second) else 0.6)
        for minutes in ["never" if first < second and first != "*" and rng.random() < 0.2 else rng.randint(5, 90)]
    ]
    sheets["orders"] = [random_order(rng, f"O{number}", products, span, start) for number in range(orders)]
    sheets["orders"][0]["due"] = at(rng.randrange(span), start)
    sheets["orders"][0]["weight"] = "2"
    return {name: rows for name, rows in sheets.items() if rows}


def _routing(rng, product, by_stage):
    route = [stage for stage in by_stage if rng.random() < 0.8] or [rng.choice(list(by_stage))]
    if len(route) > 1 and rng.random() < 0.3:
        route.insert(rng.randint(2, len(route)), route[0])
    for number, stage in enumerate(route, start=1):
        row = {"product": product, "step": str(10 * number), "stage": stage}
        wait = rng.choice(["", "", "", "", "10", "30", "120", "unlimited"])
        some = rng.sample(by_stage[stage], rng.randint((len(by_stage[stage]) + 1) // 2, len(by_stage[stage])))
        for machine in [""] if rng.random() < 0.5 else some:
            rate = rng.choice(["", "1500", "2400", "4000"])
            yield row | {"machine": machine, "minutes": str(rng.randint(5, 45)), "per_hour": rate, "max_wait": wait}


def random_order(rng, name, products, span, start=START):
    due = 120 + rng.randrange(span)
    return {
        "order": name,
        "product": rng.choice(products),
        "quantity": str(100 * rng.randint(3, 20)),
        "due": at(due, start) if rng.random() < 0.9 else "",
        "release": at(rng.randrange(due), start) if rng.random() < 0.25 else "",
        "deadline": at(due + 600 + span // 4, start) if rng.random() < 0.1 else "",
        "weight": str(rng.randint(1, 4)),
    }
