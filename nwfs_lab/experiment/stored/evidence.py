"""What stored sweeps show of each instance's best values and lower bounds, from which merged results get references.

A reference is the value that an instance's results are measured against. An instance is known by its digest, a hash,
and an Aim says which columns hold one objective. The catalogue is the lab's own list of best-known values.
"""

from typing import Any

import pandas as pd

from nwfs_lab.experiment.axes.compared_figure import CLASSIC, Aim, aim_of, is_classic
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.scores.references import Knowledge, ReferenceEvidence, instances_by_digest
from nwfs_lab.experiment.scores.schedules import Instances
from nwfs_lab.instances import INSTANT_JOBS
from nwfs_lab.problem import BUILT_IN_OBJECTIVES, Objective


def merged_evidence(
    sweeps: list[Results], rows: pd.DataFrame, left_out: set[int], reference: str, instances: Instances
) -> Knowledge:
    """Return what is known of each instance and objective of the merged rows.

    It comes from those rows, but for the runs `left_out`, from the sweeps' stored references and bounds, and from the
    catalogue. Small instances are solved to optimality too, unless the setting `reference` is "best_found".
    """
    named = [name for name in dict.fromkeys(rows.get("objective", ())) if not is_classic(name)]
    aims = [*CLASSIC.values(), *(aim_of(name, 0) for name in named)]
    evidence = {(digest, aim.key): ReferenceEvidence() for digest in rows["digest"].unique() for aim in aims}
    for aim in aims:
        for digest, value in _found(rows[~rows["run"].isin(left_out)], aim):
            evidence[digest, aim.key].see(value)
        for sweep in sweeps:
            _add_stored(evidence, sweep.rows[sweep.rows["digest"].isin(rows["digest"])], aim)
    small = set(rows.loc[rows["jobs"] <= INSTANT_JOBS, "digest"])
    is_open = any(digest in small and not known.proven for (digest, _), known in evidence.items())
    by_digest = {}
    if reference != "best_found" and is_open:
        by_digest = instances_by_digest(instances)  # if they are gone, the best that was found serves, and says so
    for (digest, key), known in evidence.items():
        if key not in named:
            known.drop_if_beaten()  # as it can be if a user's shop reads a file that has changed
            known.look_up(digest, key, by_digest.get(digest))
        elif key not in BUILT_IN_OBJECTIVES:
            known.drop_if_beaten()
        else:
            known.look_up(digest, key)
            if digest in by_digest:
                known.solve_if_instant(Objective(by_digest[digest].copy(), 0, key))
    return evidence


def _having(rows: pd.DataFrame, aim: Aim) -> pd.DataFrame:
    """Return the rows that have a value for this objective. Every row has a makespan and a total completion time."""
    return rows if aim in CLASSIC.values() else rows[rows["objective"] == aim.key]


def _found(rows: pd.DataFrame, aim: Aim) -> set[tuple[str, Any]]:
    """Return the instance's digest and the objective's value of each plan that was solved here, and not in a paper."""
    column = f"planned_{aim.column}" if "variation" in rows else aim.column
    ours = _having(rows[~rows["published"]] if "published" in rows else rows, aim)
    return set(ours[["digest", column]].dropna().astype(object).itertuples(index=False, name=None))


def _add_stored(evidence: Knowledge, rows: pd.DataFrame, aim: Aim) -> None:
    """Add to the evidence one sweep's stored optima and bounds, and its references that none of its runs found."""
    columns = ["digest", *(f"{aim.prefix}_{end}" for end in ("reference", "reference_kind", "bound"))]
    stored = _having(rows, aim).reindex(columns=columns).drop_duplicates().astype(object)
    of_runs = _found(rows, aim)
    for digest, value, kind, bound in stored.itertuples(index=False):
        known = evidence[digest, aim.key]
        # The value of a run counts only if that run is ranked here. Any other came from reference=exact.
        if kind == "best_found" and pd.notna(value) and (digest, value) not in of_runs:
            known.see(value)
        if kind == "optimum":
            known.raise_bound(value, is_optimum=True)
        elif pd.notna(bound):
            known.raise_bound(bound)
