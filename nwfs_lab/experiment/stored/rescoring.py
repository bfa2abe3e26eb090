"""Stored results made again from their plans alone, so that someone else can verify them. No plugin is loaded.

A plan is a sequence or a timetable, and `Schedule`, the judge, computes its values from the instance's times. An
instance is known by its digest, a hash. A reference is the value that its results are measured against, and the
catalogue is the lab's own list of best-known values.
"""

import copy
from collections.abc import Mapping
from typing import Any

import pandas as pd

from nwfs_lab.experiment.axes.columns import PLAN_COLUMNS, TRACE, numbers
from nwfs_lab.experiment.axes.compared_figure import BLEND, CLASSIC, Aim, aim_of, are_fronts, is_classic
from nwfs_lab.experiment.outcome.fronts import POINTS, front_of, front_text
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.outcome.standing import in_ranked_runs, standings_of_ours
from nwfs_lab.experiment.scores.measuring import tabulated
from nwfs_lab.experiment.scores.references import ReferenceEvidence
from nwfs_lab.instances import OBJECTIVES
from nwfs_lab.plugins import Point, Source, load_source
from nwfs_lab.problem import BUILT_IN_OBJECTIVES, MAKESPAN, TCT, Instance, Objective, Schedule, StoredPlan
from nwfs_lab.support import InputError


class Rescorer:
    """Rebuilds results. What it cannot check it takes as stored, and names in `unchecked`.

    `instances` has those that the judge can score, by set and name: not those in a shop of a user's.
    """

    def __init__(self, stored: Results, instances: Mapping[tuple[str, str], Instance]) -> None:
        self.stored = stored
        self._by_name = instances
        named = stored.rows[["set_label", "instance", "digest"]].drop_duplicates().to_numpy()
        self.instances = {digest: instances[label, name] for label, name, digest in named if (label, name) in instances}
        self.faults: list[str] = []  # a sentence for each stored plan that is not valid
        self.unchecked: dict[str, None] = {
            "CPU times, iterations and counters, and what was reported as progress": None
        }
        self.n_plans = 0
        self._rows = stored.rows.copy()
        self._about = copy.deepcopy(stored.about)

    def rebuilt(self) -> Results:
        """Return the results with their values, references, rankings and built-in metrics computed again."""
        rows, about = self._rows, self._about
        standings = standings_of_ours(rows, about)
        if are_fronts(rows):
            self._score_fronts()
        else:
            self._score_plans()
            self._check_references(in_ranked_runs(rows, standings))
        metrics = load_source(Source("built-in", "nwfs_lab.metrics"))
        results = tabulated(self.stored.name, rows, about, standings, metrics, instances=dict, warn=lambda _: None)
        own = [name for name, metric in self.stored.about["metrics"].items() if metric["source"] != "built-in"]
        for name in own:
            self._skip(f'the metric "{name}", which is a plugin')
        if "tuning" in about:
            self._skip("the tuning's trials")
        about["metrics"] = self.stored.about["metrics"]
        results.rows = results.rows.reindex(columns=self.stored.rows.columns)
        results.summary = _completed(results.summary, self.stored.summary, [*own, "tuning"])
        results.by_size = _completed(results.by_size, self.stored.by_size, own)
        if TRACE not in rows:  # an early record has curves without the reports that they are of
            results.curves = self.stored.curves
        return results

    def _skip(self, what: str) -> None:
        """Note something that is taken as stored, since it cannot be checked."""
        self.unchecked[what] = None

    def _schedule(self, digest: str, stored: StoredPlan, owner: str) -> Schedule | None:
        """Return a stored plan's schedule. If its shop is a plugin or it is not valid, note that and return None."""
        if digest not in self.instances:
            self._skip("every value in a shop that is a plugin")
            return None
        self.n_plans += 1
        try:
            return Schedule(self.instances[digest], stored.plan)
        except ValueError as error:  # an InputError, or a text that holds no numbers
            problem = error if isinstance(error, InputError) else stored.sequence
            self.faults.append(f"The plan of {owner} is not valid: {problem}")
            return None

    def _objective(self, digest: str, name: str, alpha: float = 0) -> Objective | None:
        """Return a built-in objective on this instance. For a user's, note that it is unchecked and return None."""
        if name not in BUILT_IN_OBJECTIVES or self._about.get("objectives", {}).get(name, {}).get("code"):
            self._skip(f'the values of the objective "{name}", which is a plugin')
            return None
        return Objective(self.instances[digest].copy(), alpha, name)  # the copy takes its distances away with it

    def _score_plans(self) -> None:
        """Replace the values in each solved row by those that its plan gives. Of a replay, only the planned ones."""
        rows = self._rows
        prefix = "planned_" if "variation" in rows else ""
        if prefix:
            self._skip("the means and percentiles over scenarios")
        if rows["lower_bound"].notna().any() or rows["optimal"].any():
            self._skip("proofs and lower bounds")
        columns = {column: rows[column].tolist() for column in rows}
        for index, row in enumerate(rows.to_dict("records")):
            if row.get("published"):
                self._skip("the values from a paper")
            elif row["status"] == "ok":
                for column, value in self._values_of(row).items():
                    target = column if column == "job_order" else prefix + column
                    columns[target][index] = value
        for column in rows.filter([prefix + name for name in (MAKESPAN, TCT, "objective_value")]):
            rows[column] = numbers(columns[column])
        for column in rows.filter([prefix + "blend", "job_order"]):
            rows[column] = columns[column]

    def _values_of(self, row: dict[str, Any]) -> dict[str, Any]:
        """Return what follows from a row's plan, by column."""
        plan = StoredPlan._make(row[column] if isinstance(row.get(column), str) else None for column in PLAN_COLUMNS)
        if (schedule := self._schedule(row["digest"], plan, whose(row))) is None:
            return {}
        values: dict[str, Any] = {MAKESPAN: schedule.makespan, TCT: schedule.total_completion_time}
        if "job_order" in row:
            names = self._by_name[row["set_label"], row["instance"]].job_names
            values["job_order"] = " > ".join(names[job] for job in schedule.sequence)
        name = row.get("objective")
        if name in CLASSIC and "variation" not in row:
            values["objective_value"] = values[name]
        elif not is_classic(name) and (objective := self._objective(row["digest"], str(name), row["alpha"])):
            values["objective_value"] = objective.criterion_of(schedule)
            if aim_of(name, row["alpha"]) == BLEND:
                values["blend"] = objective.blend_of(schedule.makespan, values["objective_value"])
        return values

    def _score_fronts(self) -> None:
        """Replace the values of each point by those that its plan gives, in the rows' fronts and in the exact ones."""
        self._rows[POINTS] = [
            self._front(row["digest"], row.get("objective", TCT), row[POINTS], whose(row))
            for row in self._rows.to_dict("records")
        ]
        proofs = self._about["exact_fronts"]
        proofs[:] = [(digest, name, self._front(digest, name, text, "an exact front")) for digest, name, text in proofs]
        if proofs or self._rows["optimal"].any():
            self._skip("that the fronts which are called exact or optimal are whole")

    def _front(self, digest: str, name: str, text: str, owner: str) -> str:
        """Return a stored front's text with each point's values computed again from its plan, as far as they can be."""
        second = self._objective(digest, name) if digest in self.instances else None
        points = []
        for point in front_of(text):
            if schedule := self._schedule(digest, point.stored_plan, owner):
                value = second.criterion_of(schedule) if second else point.value
                point = Point(schedule.makespan, value, *point.stored_plan)
            points.append(point)
        return front_text(points)

    def _check_references(self, is_ranked: pd.Series) -> None:
        """Put in the place of each stored reference the one that can be found here, if there is one."""
        rows = self._rows
        for aim in CLASSIC.values():
            self._check_reference_column(aim.prefix, [aim] * len(rows), is_ranked)
        if "objective" in rows:
            self._check_reference_column("objective", [aim_of(name, 0) for name in rows["objective"]], is_ranked)

    def _check_reference_column(self, prefix: str, aims: list[Aim], is_ranked: pd.Series) -> None:
        """Replace the column PREFIX_reference by what it should be. `aims` has its objective in each row."""
        rows = self._rows
        planned = "planned_" if "variation" in rows else ""
        subjects = [(digest, aim.key) for digest, aim in zip(rows["digest"], aims, strict=True)]
        values = {aim.column: rows[planned + aim.column].tolist() for aim in set(aims)}
        evidence = {subject: ReferenceEvidence() for subject in subjects}
        for index, (subject, aim, is_row_ranked) in enumerate(zip(subjects, aims, is_ranked, strict=True)):
            value = values[aim.column][index]
            if is_row_ranked and pd.notna(value):
                evidence[subject].see(value)
        stated = rows[f"{prefix}_reference"].tolist()
        claims = list(zip(subjects, stated, rows[f"{prefix}_reference_kind"], strict=True))
        checked = {}
        for claim in dict.fromkeys(claims):
            subject, reference, kind = claim
            checked[claim] = self._reference(subject, reference, kind, evidence[subject])
        rows[f"{prefix}_reference"] = numbers([checked[claim] for claim in claims])

    def _reference(self, subject: tuple[str, str], stated: Any, kind: str, evidence: ReferenceEvidence) -> Any:
        """Return what a reference should be: the stated one, unless the catalogue or the results show otherwise."""
        digest, key = subject
        if kind == "published" or pd.isna(stated) or (kind == "best_found" and evidence.found is None):
            self._skip("the references that are a paper's, or that no ranked method found")
            return stated
        if kind == "best_found":
            has_other_solves = self._about["reference"] == "exact" or "merged" in self._about or key not in OBJECTIVES
            if has_other_solves and stated < evidence.found:
                self._skip("the references that other solves than these found")
                return stated
            return evidence.found
        instance = self.instances.get(digest)
        evidence.look_up(digest, key, instance if key in OBJECTIVES else None)
        if instance and key not in OBJECTIVES and (objective := self._objective(digest, key)):
            evidence.solve_if_instant(objective)
        if kind == "optimum" and evidence.proven:
            return evidence.known
        if evidence.known != stated:
            self._skip("the references that this version's catalogue lacks, or has otherwise")
        is_refuted = kind == "optimum" and evidence.found is not None and evidence.found < stated
        return evidence.found if is_refuted else stated


def whose(row: Mapping[str, Any]) -> str:
    """Return words that name a row of results, as in "ig on ta001 (alpha 1.0, seed 0)"."""
    axes = ("set_label", "objective", "alpha", "rho", "r", "variation", "policy", "seed")
    levels = [
        f"{axis} {row[axis]}".removeprefix("set_label ") for axis in axes if pd.notna(row.get(axis)) and row[axis] != ""
    ]
    subject = " on ".join(str(row[column]) for column in ("label", "instance") if column in row)
    return f"{subject} ({', '.join(levels)})" if levels else subject


def _completed(rebuilt: pd.DataFrame, stored: pd.DataFrame, taken_over: list[str]) -> pd.DataFrame:
    """Return the rebuilt table with the stored one's columns, of which some are taken as they are."""
    return rebuilt.assign(**stored.filter(taken_over)).reindex(columns=stored.columns)
