"""The results of alpha=front: each row's Pareto front, the reference fronts, and the measures between them.

A front trades the makespan against one other objective. A row is one run on one instance, an instance is known by its
digest, a hash, and `about` is the sweep's record. A method that is not ranked is shown in reports, but does not
compete.
"""

import json
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.outcome.front_measures import FrontScale
from nwfs_lab.plugins import Point
from nwfs_lab.problem import TCT
from nwfs_lab.search import NOISE, non_dominated

POINTS = "front"  # the column with a solve's points and their plans, as JSON. Only the record has it
EXACT, BEST_FOUND = "exact", "best_found"
Subject = tuple[str, str]  # an instance's digest, and the objective that is traded against the makespan


class Reference(NamedTuple):
    """The front that those of one instance and objective are measured against."""

    points: list[Point]
    kind: str  # EXACT or BEST_FOUND


def front_text(points: Iterable[Point]) -> str:
    """Return the points as a cell of the column POINTS."""
    return json.dumps(list(points), separators=(",", ":"))


def front_of(text: str) -> list[Point]:
    """Return the points in a cell of the column POINTS. A failed solve has none."""
    return list(map(Point._make, json.loads(text)))


def subjects_of_rows(rows: pd.DataFrame) -> list[Subject]:
    """Return each row's digest and objective, which is the total completion time unless the sweep names one."""
    objectives = rows["objective"] if "objective" in rows else [TCT] * len(rows)
    return list(zip(rows["digest"], objectives, strict=True))


def exact_fronts(about: About) -> dict[Subject, list[Point]]:
    """Return the fronts that were proved to be whole, from a record's `about`."""
    return {(digest, name): front_of(text) for digest, name, text in about["exact_fronts"]}


def reference_fronts(rows: pd.DataFrame, about: About, is_ranked: Iterable[bool]) -> dict[Subject, Reference]:
    """Return each instance's exact front, or else the best points of the ranked methods, at all their settings.

    A method that is not ranked moves no reference, unless nothing else was found.
    """
    ranked: dict[Subject, list[Point]] = {}
    others: dict[Subject, list[Point]] = {}
    for subject, text, is_row_ranked in zip(subjects_of_rows(rows), rows[POINTS], is_ranked, strict=True):
        points_by_subject = ranked if is_row_ranked else others
        points_by_subject.setdefault(subject, []).extend(front_of(text))
    exact = exact_fronts(about)
    references = {}
    for subject in ranked | others:
        proved = exact.get(subject, [])
        pool = [*proved, *ranked.get(subject, ())] or others[subject]
        best = [pool[index] for index in non_dominated(_values(pool))]
        # A result can refute a proof, as where an objective is wrongly declared regular.
        stands = len(best) == len(proved) > 0 and np.allclose(_values(best), _values(proved), rtol=NOISE, atol=0)
        references[subject] = Reference(proved, EXACT) if stands else Reference(best, BEST_FOUND)
    return references


def _values(points: list[Point]) -> list[tuple[float, float]]:
    """Return each point's makespan and other value, without its plan."""
    return [point[:2] for point in points]


def add_front_measures(rows: pd.DataFrame, about: About, is_ranked: pd.Series) -> None:
    """Give each row its hypervolume and IGD+, and the size and the kind of its reference front."""
    references = reference_fronts(rows, about, is_ranked)
    subjects = subjects_of_rows(rows)
    scales = {
        subject: FrontScale(_values(reference.points)) for subject, reference in references.items() if reference.points
    }
    measures = []
    for subject, text in zip(subjects, rows[POINTS], strict=True):
        if points := _values(front_of(text)):
            measures.append((scales[subject].hypervolume(points), scales[subject].igd_plus(points), len(points)))
        else:
            measures.append((math.nan, math.nan, 0))
    rows["hypervolume"], rows["igd_plus"], rows["front_size"] = zip(*measures, strict=True)
    rows["front_reference_size"] = [len(references[subject].points) for subject in subjects]
    rows["front_reference_kind"] = [references[subject].kind for subject in subjects]


def fronts_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each point of each solve's front, with the columns that name its run and instance."""
    keys = ["run", "label", "set_label", "objective", "rho", "r", "seed", "instance"]
    return _with_points(rows.filter(keys), list(map(front_of, rows[POINTS])))


def references_table(rows: pd.DataFrame, references: dict[Subject, Reference]) -> pd.DataFrame:
    """Return a row for each point of each instance's reference front."""
    keys = [column for column in ("set_label", "objective", "instance") if column in rows]
    instances = rows.drop_duplicates(keys)
    fronts = [references[subject].points for subject in subjects_of_rows(instances)]
    return _with_points(instances[[*keys, "front_reference_kind"]], fronts)


def _with_points(owners: pd.DataFrame, fronts: list[list[Point]]) -> pd.DataFrame:
    """Return each row of `owners` once for each point of its front, with that point's values and plan."""
    table = owners.loc[owners.index.repeat(list(map(len, fronts)))].reset_index(drop=True)
    second = "objective_value" if "objective" in owners else TCT
    columns = ["makespan", second, "sequence", "start_ticks", "choices"]
    points = pd.DataFrame([point for front in fronts for point in front], columns=columns, dtype=object)
    unused = [column for column in ("start_ticks", "choices") if points[column].isna().all()]
    return table.join(points.drop(columns=unused))
