"""What stored sweeps show of each instance's best value and bounds."""

import contextlib
from typing import Any

import pandas as pd

from nwfs_lab.experiment.axes.compared_figure import CLASSIC, Aim, aim_of, is_classic
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.scores.references import Knowledge, ReferenceEvidence
from nwfs_lab.experiment.scores.schedules import Instances
from nwfs_lab.instances import INSTANT_JOBS
from nwfs_lab.problem import BUILT_IN_OBJECTIVES, Objective
from nwfs_lab.support import InputError


def merged_evidence(
    sweeps: list[Results], rows: pd.DataFrame, left_out: set[int], reference: str, instances: Instances
) -> Knowledge:
    """From the merged rows but for those runs, and from the stored references and bounds."""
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
        with contextlib.suppress(InputError):  # then the best that was found serves, and says so
            by_digest = {digest: instance for (_, digest), instance in instances().items()}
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
    return rows if aim in CLASSIC.values() else rows[rows["objective"] == aim.key]


def _found(rows: pd.DataFrame, aim: Aim) -> set[tuple[str, Any]]:
    """(digest, value) of each plan that was solved here."""
    column = f"planned_{aim.column}" if "variation" in rows else aim.column
    ours = _having(rows[~rows["published"]] if "published" in rows else rows, aim)
    return set(ours[["digest", column]].dropna().astype(object).itertuples(index=False, name=None))


def _add_stored(evidence: Knowledge, rows: pd.DataFrame, aim: Aim) -> None:
    columns = ["digest", *(f"{aim.prefix}_{end}" for end in ("reference", "reference_kind", "bound"))]
    stored = _having(rows, aim).reindex(columns=columns).drop_duplicates().astype(object)
    of_runs = _found(rows, aim)
    for digest, value, kind, bound in stored.itertuples(index=False):
        known = evidence[digest, aim.key]
        # The value of a run counts only if that run is ranked here. Any other came from reference=exact.
        if kind == "best_found" and pd.notna(value) and (digest, value) not in of_runs:
            known.see(value)
        if kind == "optimum" or pd.notna(bound):
            known.raise_bound(value if kind == "optimum" else bound, is_optimum=kind == "optimum")
