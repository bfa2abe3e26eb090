"""A paper's own results, as runs beside ours.

A run is one method on one instance set, at one setting and seed. A paper's run is made by copying the rows of one of
ours, its model, and putting the paper's values in them. `about` is the sweep's record.
"""

import math
from typing import Any, cast

import pandas as pd

from nwfs_lab.experiment.about import About, PluginFacts, RunFacts
from nwfs_lab.experiment.axes.columns import as_planned, cell_columns, numbers
from nwfs_lab.experiment.axes.compared_figure import Aim, aim_in
from nwfs_lab.experiment.axes.labels import published_label
from nwfs_lab.experiment.axes.methods import published_method
from nwfs_lab.experiment.outcome.standing import Standings, in_ranked_runs
from nwfs_lab.experiment.papers.values import COLUMNS, Papers, Published, Values
from nwfs_lab.support import Traits

_NOT_RUN = {"options": "", "sequence": "", "optimal": False, "error": "", "published": True}
# A pattern of the model's columns that a paper's run does not take over.
_OF_A_SOLVE = "job_order|start_ticks|planned_|waiting|_p95|published_best|objective_value|blend|iterations|counters"


def with_published(rows: pd.DataFrame, about: About, papers: Papers, standings: Standings) -> pd.DataFrame:
    """Return the rows, followed by those of the paper's methods. `about` gains those runs and methods.

    A paper's method is repeated at every r and seed, as is a heuristic that ignores them.
    """
    if not papers.methods:
        return rows
    columns = list(COLUMNS.values())
    if "objective" in rows:
        columns.append("objective_value")
    parts = [rows.assign(published=rows.get("published", False)).astype(dict.fromkeys(columns, object))]
    models = list(rows[rows["run"].isin(_runs_to_stand_beside(rows, standings))].groupby("run"))
    for name, method in papers.methods.items():
        label = published_label(name, [*about["heuristics"], *about["code"]])
        for run, model in models:
            aim = aim_in(model)
            if (part := _as_run(model, method, aim)) is None:
                continue
            parts.append(part.assign(run=len(about["runs"]), heuristic=label, label=label))
            about["runs"].append(_run_facts(about["runs"][run], method, aim, has_rho="rho" in rows))
            about["heuristics"][label] = cast(PluginFacts, vars(Traits())) | {
                "plugin": label,
                "summary": f"Published results from {papers.file}, not run here.",
                "source": "published",
                "needs": [],
                "published": True,
            }
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(**{column: numbers(rows[column].tolist()) for column in columns})


def _run_facts(model: RunFacts, method: Published, aim: Aim, *, has_rho: bool) -> RunFacts:
    """Return what the record says of a paper's run, which has its model's instances but not its heuristic's options."""
    facts: RunFacts = {
        "code": "",
        "instances": model["instances"],
        "parameters": {key: value for key, value in model["parameters"].items() if not key.startswith("heuristic.")},
        "method": published_method(method.name),
    }
    if has_rho:
        facts["rho"] = model["rho"]
    facts["is_matched"] = True  # to its instances by more than their names
    facts["caveats"] = method.caveats(aim.key)
    return facts


def _runs_to_stand_beside(rows: pd.DataFrame, standings: Standings) -> pd.Series:
    """Return the numbers of the runs that serve as models: one for each comparison at α = 0 or 1, and each seed.

    Where a comparison has ranked runs, only those count. At a seed that only unranked methods have, a paper would win
    unopposed.
    """
    runs = rows[rows["alpha"].isin((0, 1)) & as_planned(rows)].drop_duplicates("run")
    is_ranked = in_ranked_runs(runs, standings)
    has_ranked = is_ranked.groupby([runs[column] for column in cell_columns(rows)], dropna=False).transform("any")
    return runs[is_ranked | ~has_ranked].drop_duplicates([*cell_columns(rows), "seed"])["run"]


def _as_run(model: pd.DataFrame, method: Published, aim: Aim) -> pd.DataFrame | None:
    """Return the rows of a paper's method on the instances of one of our runs, or None if it has no value for any."""

    def column(values: Values) -> list[Any]:
        """Return the paper's value for each row of the model, or None where it has none."""
        printed = [values.get((digest, aim.key)) for digest in model["digest"]]
        return [None if entry is None else entry.value for entry in printed]

    found, bests = column(method.values), column(method.bests)
    if all(value is None for value in found):
        return None
    part = model.drop(columns=model.filter(regex=_OF_A_SOLVE).columns)
    part = part.assign(**_NOT_RUN, **dict.fromkeys(COLUMNS.values()), cpu_seconds=math.nan, lower_bound=math.nan)
    part[aim.column] = pd.Series(found, model.index, object)
    part["status"] = ["missing" if value is None else "ok" for value in found]
    has_bests = any(best is not None for best in bests)
    return part.assign(published_best=pd.Series(bests, model.index, float)) if has_bests else part
