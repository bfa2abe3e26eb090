"""Simulated operating-room logs of five kinds of hospital. All figures here are made up; times are in minutes."""

import math
import random
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd

SESSION = "07:30-15:30"
SESSION_START, SESSION_LENGTH = 450, 480
FIRST_MONDAY = datetime(2025, 1, 6)
TIME_COLUMNS = ["Holding In", "Wheels In", "Wheels Out", "PACU Out"]
COLUMNS = ["Date", "Room", "Case", "Procedure", "Surgeon", "Booked", *TIME_COLUMNS]

# Factors near 1 on a case's length: the part that nobody knows when the case is booked.
LAWS = {
    "lognormal": lambda rng: rng.lognormvariate(0, 0.22),
    "heavy tail": lambda rng: rng.gammavariate(60, 1 / 66) * min(rng.paretovariate(6), 3),
    "gamma": lambda rng: 0.4 + rng.gammavariate(6, 0.1),
    "log-logistic": lambda rng: (rng.expovariate(1) / rng.expovariate(1)) ** 0.11,
    "two humps": lambda rng: (0.4 + rng.weibullvariate(0.55, 3)) * (1.35 if rng.random() < 0.3 else 1),
}


class Hospital(NamedTuple):
    rooms: int = 6
    specialties: int = 3  # tied to rooms, each with its procedures, surgeons and turnover
    procedures: int = 45
    lengths: tuple = (45, 220)  # shortest and longest typical case
    most_cases: int = 7
    law: str = "lognormal"
    turnovers: tuple = (22, 38)  # typical turnover of the quickest and the slowest specialty
    late_start: float = 12  # mean delay of the first case in a typical room
    slow_days: float = 0.05  # spread of the log pace that a day, or a room's day, shares
    booking_bias: float = 0.9
    insight: float = 0.5  # how much of the patient's difficulty the booking reflects
    rounding: int = 15
    new_texts: float = 0  # share of cases described in new words
    late_weekday: int | None = None  # lists start an hour later on this weekday (Monday is 0)
    movers: int = 0  # surgeons who may go on to another room's afternoon


KINDS = {
    "general": Hospital(rooms=8, specialties=4, procedures=60),
    "cardiac": Hospital(3, 1, 10, (130, 330), 3, "heavy tail", turnovers=(42, 42), late_start=18, rounding=30),
    "day surgery": Hospital(5, 5, 25, (20, 75), 10, "gamma", turnovers=(8, 24), booking_bias=1.08, rounding=5),
    "free text": Hospital(law="log-logistic", booking_bias=0.97, insight=0.9, rounding=10, new_texts=0.5),
    "teaching": Hospital(law="two humps", slow_days=0.12, booking_bias=0.85, late_weekday=2, movers=2),
}


def _specialty(rng, hospital, index):
    shortest, longest = hospital.lengths
    quickest, slowest = hospital.turnovers
    numbers = range(index + 1, hospital.procedures + 1, hospital.specialties)
    return {
        # Each procedure is a name, a typical length and the clerks' habitual error.
        "procedures": [
            (f"Procedure {number}", shortest * (longest / shortest) ** rng.random(), rng.lognormvariate(0, 0.1))
            for number in numbers
        ],
        "weights": [1 / rank for rank in range(1, len(numbers) + 1)],
        "surgeons": [(f"Dr {'ABCDE'[index]}{number}", rng.lognormvariate(0, 0.11)) for number in range(1, 6)],
        "turnover": quickest + (slowest - quickest) * index / max(1, hospital.specialties - 1),
    }


def _book_list(rng, hospital, specialty):
    """A light, full or overfull list, as (text, booked minutes, minutes that this patient needs) for each case."""
    minutes_left = SESSION_LENGTH * rng.uniform(0.6, 1.25)
    cases = []
    for text, typical, habit in rng.choices(specialty["procedures"], specialty["weights"], k=hospital.most_cases):
        if rng.random() < hospital.new_texts:
            side, extra = rng.choice(["left", "right", "revision"]), rng.choice(["biopsy", "graft", "repair"])
            text = f"{side} {text.lower()} with {extra}, note {rng.randrange(10**6)}"
            typical *= rng.lognormvariate(0, 0.25)
        difficulty = rng.lognormvariate(0, 0.17)
        guess = typical * habit * hospital.booking_bias * difficulty**hospital.insight * rng.lognormvariate(0, 0.06)
        booked = hospital.rounding * max(1, round(guess / hospital.rounding))
        if not cases or booked <= minutes_left:
            cases.append((text, booked, typical * difficulty))
            minutes_left -= booked + specialty["turnover"]
    return cases


def _day_cases(rng, hospital, specialties, lateness, weekday):
    """Yield (room, text, surgeon, booked, minutes after midnight of the four times) for each case of a day."""
    opening = SESSION_START + (60 if weekday == hospital.late_weekday else 0)
    day_pace = math.exp(hospital.slow_days * (rng.gammavariate(4, 0.5) - 2))
    rosters = [rng.sample(specialty["surgeons"], 5) for specialty in specialties]
    moving, free_from = {}, {}
    for room in range(hospital.rooms):
        index = room % hospital.specialties
        specialty, surgeon = specialties[index], rosters[index].pop()
        cases = _book_list(rng, hospital, specialty)
        afternoon_surgeon = moving.pop(index, surgeon)
        if room < hospital.movers and len(cases) > 1 and rng.random() < 0.7:
            moving[index], afternoon_surgeon = surgeon, rosters[index].pop()
        pace = day_pace * rng.lognormvariate(0, hospital.slow_days)
        ready = opening - 3 + rng.gammavariate(1.4, (lateness[room] + 3) / 1.4)
        for position, (text, booked, needed) in enumerate(cases):
            name, surgeon_pace = afternoon_surgeon if position >= len(cases) / 2 else surgeon
            wheels_in = round(max(ready, free_from.get(name, 0)))
            wheels_out = wheels_in + max(5, round(needed * surgeon_pace * pace * LAWS[hospital.law](rng)))
            holding_in = wheels_in - round(10 + rng.gammavariate(4, 9))
            pacu_out = wheels_out + round(15 + rng.gammavariate(4, 8 + needed / 20))
            yield f"OR {room + 1}", text, name, booked, (holding_in, wheels_in, wheels_out, pacu_out)
            free_from[name] = wheels_out + 5
            pause = rng.uniform(20, 45) + rng.expovariate(1 / 20) if rng.random() < 0.06 else 0
            ready = wheels_out + specialty["turnover"] * pace * (0.5 + rng.gammavariate(2.5, 0.2)) + pause


def simulated_log(kind, days, seed=0):
    """A row a case for `days` weekdays. A longer log with the same seed begins with the shorter one."""
    hospital = KINDS[kind]
    rng = random.Random(f"{kind} {seed}")
    specialties = [_specialty(rng, hospital, index) for index in range(hospital.specialties)]
    lateness = [hospital.late_start * rng.uniform(0.3, 1.8) for _ in range(hospital.rooms)]
    rows = []
    for day in range(days):
        week, weekday = divmod(day, 5)
        midnight = FIRST_MONDAY + timedelta(weeks=week, days=weekday)
        for room, text, surgeon, booked, times in _day_cases(rng, hospital, specialties, lateness, weekday):
            stamps = [(midnight + timedelta(minutes=minute)).isoformat(" ", "minutes") for minute in times]
            rows.append([midnight.date().isoformat(), room, f"C{len(rows) + 1:06d}", text, surgeon, booked, *stamps])
    return pd.DataFrame(rows, columns=COLUMNS)


FILLED = {"day": "Date", "room": "Room", "stages": "In,Out", "session": SESSION, "procedure": "Specialty"}


def filled_log(days, seed=0, rooms=4):
    """Lists that are filled to their session, with one to five cases of which only the specialty is known."""
    rng, rows = random.Random(f"filled {seed}"), []
    for midnight in pd.bdate_range(FIRST_MONDAY, periods=days):
        for room in range(rooms):
            shares = [rng.gammavariate(3, 1) for _ in range(rng.randint(1, 5))]
            gaps = [rng.uniform(10, 40) for _ in shares[1:]]
            entry = SESSION_START + rng.gammavariate(3, 6)
            work = SESSION_START + SESSION_LENGTH + rng.gauss(0, 45) - entry - sum(gaps)
            for share, gap in zip(shares, [*gaps, 0], strict=True):
                leaves = entry + max(10, work * share / sum(shares))
                stamps = [midnight + timedelta(minutes=round(minute)) for minute in (entry, leaves)]
                rows.append((midnight, f"OR {room + 1}", f"Specialty {room + 1}", *stamps))
                entry = leaves + gap
    return pd.DataFrame(rows, columns=["Date", "Room", "Specialty", "In", "Out"])
