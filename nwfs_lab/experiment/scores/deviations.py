"""How far each result is from its reference: in percent (rpd), and where objectives are named, as an index too (rdi).

A reference is the value that an instance's results are measured against. α weighs the makespan against the other
objective, and a blend is an α between 0 and 1. The classic objectives are the makespan and the total completion time
(tct). Rows with a column "variation" were replayed with varying times, and p95 is their 95th percentile.
"""

import math
from typing import Any

import pandas as pd

from nwfs_lab.experiment.axes.columns import cell_columns, numbers
from nwfs_lab.experiment.axes.compared_figure import BLEND, CLASSIC, CLASSIC_BLEND, Aim, aim_in, aim_of
from nwfs_lab.experiment.papers.values import COLUMNS, Papers
from nwfs_lab.experiment.scores.references import Knowledge

_NOISE = 1e-12  # of a value, within which two sums of floats are one


def add_references(rows: pd.DataFrame, evidence: Knowledge, papers: Papers, wanted: str) -> None:
    """Give each row its references, with their kinds and their lower bounds.

    A paper's reference value comes first. Otherwise the evidence decides, under `wanted`, the setting `reference`.
    """
    chosen = {key: known.reference(wanted) for key, known in evidence.items()}
    chosen |= {key: (published.value, "published") for key, published in papers.reference.items()}
    keys_by_prefix = {objective: [(digest, objective) for digest in rows["digest"]] for objective in COLUMNS}
    if "objective" in rows:
        aims = [aim_of(name, 0) for name in rows["objective"]]
        keys_by_prefix["objective"] = [(digest, aim.key) for digest, aim in zip(rows["digest"], aims, strict=True)]
        # Where the named objective is a classic one, its value is copied from that one's column.
        values = {column: rows[column].tolist() for column in (*CLASSIC, "objective_value")}
        rows["objective_value"] = numbers([values[aim.column][row] for row, aim in enumerate(aims)])
    for prefix, keys in keys_by_prefix.items():
        rows[f"{prefix}_reference"] = numbers([chosen[key][0] for key in keys])
        rows[f"{prefix}_reference_kind"] = [chosen[key][1] for key in keys]
        rows[f"{prefix}_bound"] = numbers([evidence[key].floor for key in keys])


def add_deviations(rows: pd.DataFrame) -> None:
    """Give each row the percentages by which it lies above its references, and in "rpd" the one that its α asks for."""
    for objective, column in COLUMNS.items():
        rows[f"rpd_{objective}"] = list(map(_rpd, rows[column].tolist(), rows[f"{objective}_reference"].tolist()))
    alpha = rows["alpha"]
    # An objective without weight counts as 0, even where its deviation is missing.
    of_makespan = (alpha * rows["rpd_makespan"]).where(alpha > 0, 0)
    of_tct = ((1 - alpha) * rows["rpd_tct"]).where(alpha < 1, 0)
    rows["rpd"] = of_makespan + of_tct
    if "variation" in rows:
        p95 = {
            key: 100 * (rows[f"{key}_p95"] / rows[f"{key}_reference"] - 1).astype(float).fillna(0) for key in COLUMNS
        }
        rows["rpd_p95"] = (alpha * p95["makespan"] + (1 - alpha) * p95["tct"]).where(rows["waiting"].notna())
    if "objective" in rows:
        _use_named_objectives(rows)
    rows["tob"] = 1 + rows["rpd"] / 100


def _rpd(value: Any, reference: Any) -> float:
    """Return the percentage by which a value lies above its reference, or NaN if either is missing."""
    if pd.isna(reference) or pd.isna(value):
        return math.nan
    return 100 * (value - reference) / reference if reference else 0.0  # all times are 0


def _percent_above(values: pd.Series, references: pd.Series) -> pd.Series:
    """Return the percentages by which values lie above their references: NaN where a reference is 0 or below."""
    references = references.astype(float)
    return 100 * (values.astype(float) - references) / references.where(references > 0)


def _use_named_objectives(rows: pd.DataFrame) -> None:
    """Replace the deviations of rows whose objective is not classic: by that objective's own, or by NaN in a blend."""
    is_other = ~rows["objective"].isin(CLASSIC) & (rows["alpha"] < 1)
    for column, figure in (("rpd", "objective_value"), ("rpd_p95", "objective_p95")):
        if column in rows:
            percents = _percent_above(rows[figure], rows["objective_reference"]).where(rows["alpha"] == 0)
            rows[column] = percents.where(is_other, rows[column])


def add_blend_references(rows: pd.DataFrame, is_ranked: pd.Series) -> None:
    """Give the rows of a blend with a named objective their reference and their deviation from it.

    The reference is the best that a ranked method planned under that blend, or else the best of any method.
    """
    if "blend" not in rows:
        return
    planned = rows["planned_blend" if "planned_blend" in rows else "blend"].astype(float)
    keys = [rows[column] for column in ("digest", "objective", "alpha")]
    lowest = planned.where(is_ranked).groupby(keys).transform("min")
    rows["blend_reference"] = lowest.fillna(planned.groupby(keys).transform("min"))
    is_blend = ~rows["objective"].isin(CLASSIC) & rows["alpha"].between(0, 1, inclusive="neither")
    rows["blend_reference_kind"] = is_blend.map({True: "best_found", False: ""})
    rows["rpd"] = _percent_above(rows["blend"], rows["blend_reference"]).where(is_blend, rows["rpd"])
    rows["tob"] = 1 + rows["rpd"] / 100


def relative_deviation_index(rows: pd.DataFrame, is_ranked: pd.Series) -> pd.Series:
    """Return each row's 100 (value - best) / (worst - best) on its instance, and 0 where all tie.

    The index is that of Vallada, Ruiz and Minella 2008. The best and the worst are of the comparison's ranked methods
    at all their seeds, and the reference may be the best.
    """
    indices = []
    for _, cell in rows.groupby(cell_columns(rows), dropna=False, sort=False):
        aim = aim_in(cell)
        if aim == CLASSIC_BLEND:
            values = 100 + cell["rpd"]
            references = pd.Series(100.0, cell.index)
        else:
            values = cell[aim.column].astype(float)
            references = cell[f"{aim.prefix}_reference"].astype(float)
        ranked = values.where(is_ranked[cell.index]).groupby(cell["instance"])
        lowest = ranked.transform("min")
        is_rounding = (lowest - references) <= _rounding_of_references(cell, aim)
        best = pd.concat([lowest, references.mask(is_rounding)], axis=1).min(axis=1)
        is_inexact = aim in (BLEND, CLASSIC_BLEND) or (values.dropna() % 1).any()
        noise = (_NOISE if is_inexact else 0.0) * best.abs()
        behind = values - best
        spread = ranked.transform("max") - best
        indices.append((100 * behind / spread.where(spread > noise)).mask(behind.abs() <= noise, 0.0))
    return pd.concat(indices).reindex(rows.index)


def _rounding_of_references(cell: pd.DataFrame, aim: Aim) -> pd.Series:
    """Return for each row half of the last digit of a paper's reference, and 0 for any other reference.

    So methods that all reach a paper's 361.58 with 361.582 tie, and are not the worst.
    """
    if not aim.prefix:
        return pd.Series(0.0, cell.index)
    is_published = cell[f"{aim.prefix}_reference_kind"] == "published"
    printed = cell.loc[is_published, f"{aim.prefix}_reference"].astype(float)
    decimals = next((count for count in range(9) if (printed.round(count) == printed).all()), 9)
    return pd.Series(0.5 * 10.0**-decimals, cell.index).where(is_published, 0.0)
