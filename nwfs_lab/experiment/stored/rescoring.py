"""Stored results made again from their plans alone, by the judge and by built-in code. No plugin is loaded."""

import copy
from collections.abc import Mapping
from typing import Any

import pandas as pd

from nwfs_lab.experiment.axes.columns import PLAN_COLUMNS, TRACE, numbers
from nwfs_lab.experiment.axes.compared_figure import BLEND, CLASSIC, aim_of, are_fronts, is_classic
from nwfs_lab.experiment.outcome.fronts import POINTS, front_of, front_text
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.outcome.standing import standings_of_ours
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
        self.stored, self._by_name = stored, instances
        named = stored.rows[["set_label", "instance", "digest"]].drop_duplicates().to_numpy()
        self.instances = {digest: instances[label, name] for label, name, digest in named if (label, name) in instances}
        self.faults: list[str] = []  # the plans that are none
        self.unchecked: dict[str, None] = {
            "CPU times, iterations and counters, and what was reported as progress": None
        }
        self.n_plans = 0
        self._rows, self._about = stored.rows.copy(), copy.deepcopy(stored.about)

    def rebuilt(self) -> Results:
        rows, about = self._rows, self._about
        standings = standings_of_ours(rows, about)
        if are_fronts(rows):
            self._score_fronts()
        else:
            self._score_plans()
            self._check_references(rows["run"].isin([run for run, found in standings.items() if found.is_ranked]))
        metrics = load_source(Source("built-in", "nwfs_lab.metrics"))
        results = tabulated(self.stored.name, rows, about, standings, metrics, dict, lambda _: None)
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
        self.unchecked[what] = None

    def _schedule(self, digest: str, stored: StoredPlan, whose: str) -> Schedule | None:
        if digest not in self.instances:
            self._skip("every value in a shop that is a plugin")
            return None
        self.n_plans += 1
        try:
            return Schedule(self.instances[digest], stored.plan)
        except ValueError as error:  # an InputError, or a text that holds no numbers
            self.faults.append(
                f"The plan of {whose} is not valid: {error if isinstance(error, InputError) else stored[0]}"
            )
            return None

    def _objective(self, digest: str, name: str, alpha: float = 0) -> Objective | None:
        if name not in BUILT_IN_OBJECTIVES or self._about.get("objectives", {}).get(name, {}).get("code"):
            self._skip(f'the values of the objective "{name}", which is a plugin')
            return None
        return Objective(self.instances[digest].copy(), alpha, name)  # the copy takes its distances away with it

    def _score_plans(self) -> None:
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
                    columns[column if column == "job_order" else prefix + column][index] = value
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
        self._rows[POINTS] = [
            self._front(row["digest"], row.get("objective", TCT), row[POINTS], whose(row))
            for row in self._rows.to_dict("records")
        ]
        proofs = self._about["exact_fronts"]
        proofs[:] = [(digest, name, self._front(digest, name, text, "an exact front")) for digest, name, text in proofs]
        if proofs or self._rows["optimal"].any():
            self._skip("that the fronts which are called exact or optimal are whole")

    def _front(self, digest: str, name: str, text: str, owner: str) -> str:
        second, points = self._objective(digest, name) if digest in self.instances else None, []
        for point in front_of(text):
            if schedule := self._schedule(digest, point.stored_plan, owner):
                value = second.criterion_of(schedule) if second else point.value
                point = Point(schedule.makespan, value, *point.stored_plan)
            points.append(point)
        return front_text(points)

    def _check_references(self, is_ranked: pd.Series) -> None:
        """Put in the place of each stored reference the one that can be found here, if there is one."""
        rows = self._rows
        planned = "planned_" * ("variation" in rows)
        aims = {aim.prefix: [aim] * len(rows) for aim in CLASSIC.values()}
        if "objective" in rows:
            aims["objective"] = [aim_of(name, 0) for name in rows["objective"]]
        for prefix, of_rows in aims.items():
            subjects = [(digest, aim.key) for digest, aim in zip(rows["digest"], of_rows, strict=True)]
            values = {aim.column: rows[planned + aim.column].tolist() for aim in set(of_rows)}
            evidence = {subject: ReferenceEvidence() for subject in subjects}
            for index, (subject, aim, counts) in enumerate(zip(subjects, of_rows, is_ranked, strict=True)):
                if counts and pd.notna(values[aim.column][index]):
                    evidence[subject].see(values[aim.column][index])
            stated = list(
                zip(subjects, rows[f"{prefix}_reference"].tolist(), rows[f"{prefix}_reference_kind"], strict=True)
            )
            checked = {claim: self._reference(*claim, evidence[claim[0]]) for claim in dict.fromkeys(stated)}
            rows[f"{prefix}_reference"] = numbers([checked[claim] for claim in stated])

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
    """Name a row of results, as in "ig on ta001 (alpha 1.0, seed 0)"."""
    axes = ("set_label", "objective", "alpha", "rho", "r", "variation", "policy", "seed")
    levels = [
        f"{axis} {row[axis]}".removeprefix("set_label ") for axis in axes if pd.notna(row.get(axis)) and row[axis] != ""
    ]
    subject = " on ".join(str(row[column]) for column in ("label", "instance") if column in row)
    return f"{subject} ({', '.join(levels)})" if levels else subject


def _completed(rebuilt: pd.DataFrame, stored: pd.DataFrame, taken_over: list[str]) -> pd.DataFrame:
    """Return the rebuilt table with the stored one's columns, of which some are taken as they are."""
    return rebuilt.assign(**stored.filter(taken_over)).reindex(columns=stored.columns)
