"""A paper's own results as runs beside ours."""

import math
from typing import Any, cast

import pandas as pd

from nwfs_lab.experiment.about import About, PluginFacts
from nwfs_lab.experiment.axes.columns import as_planned, cell_columns, numbers
from nwfs_lab.experiment.axes.compared_figure import Aim, aim_in
from nwfs_lab.experiment.axes.labels import published_label
from nwfs_lab.experiment.axes.methods import published_method
from nwfs_lab.experiment.outcome.standing import Standings
from nwfs_lab.experiment.papers.values import COLUMNS, Papers, Published, Values
from nwfs_lab.support import Traits

_NOT_RUN = {"options": "", "sequence": "", "optimal": False, "error": "", "published": True}
_OF_A_SOLVE = "job_order|start_ticks|planned_|waiting|_p95|published_best|objective_value|blend|iterations|counters"


def with_published(rows: pd.DataFrame, about: About, papers: Papers, standings: Standings) -> pd.DataFrame:
    """As a heuristic that ignores them does, a method stands at every r and seed. `about` gains its entries."""
    if not papers.methods:
        return rows
    columns = [*COLUMNS.values(), *["objective_value"] * ("objective" in rows)]
    parts = [rows.assign(published=rows.get("published", False)).astype(dict.fromkeys(columns, object))]
    models = list(rows[rows["run"].isin(_runs_to_stand_beside(rows, standings))].groupby("run"))
    for name, method in papers.methods.items():
        label = published_label(name, [*about["heuristics"], *about["code"]])
        for run, model in models:
            aim = aim_in(model)
            if (part := _as_run(model, method, aim)) is None:
                continue
            parts.append(part.assign(run=len(about["runs"]), heuristic=label, label=label))
            parameters = about["runs"][run]["parameters"]
            about["runs"].append(
                {
                    "code": "",
                    "instances": about["runs"][run]["instances"],
                    "parameters": {key: value for key, value in parameters.items() if not key.startswith("heuristic.")},
                    "method": published_method(method.name),
                    **({"rho": about["runs"][run]["rho"]} if "rho" in rows else {}),
                    "is_matched": True,  # to its instances by more than their names
                    "caveats": method.caveats(aim.key),
                }
            )
            about["heuristics"][label] = cast(PluginFacts, vars(Traits())) | {
                "plugin": label,
                "summary": f"Published results from {papers.file}, not run here.",
                "source": "published",
                "needs": [],
                "published": True,
            }
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(**{column: numbers(rows[column].tolist()) for column in columns})


def _runs_to_stand_beside(rows: pd.DataFrame, standings: Standings) -> pd.Series:
    """One for each comparison and seed. At a seed that only unranked methods have, a paper would win unopposed."""
    runs = rows[rows["alpha"].isin((0, 1)) & as_planned(rows)].drop_duplicates("run")
    is_ranked = runs["run"].isin([run for run, standing in standings.items() if standing.is_ranked])
    has_ranked = is_ranked.groupby([runs[column] for column in cell_columns(rows)], dropna=False).transform("any")
    return runs[is_ranked | ~has_ranked].drop_duplicates([*cell_columns(rows), "seed"])["run"]


def _as_run(model: pd.DataFrame, method: Published, aim: Aim) -> pd.DataFrame | None:
    """The method's rows on the instances of one of our runs. None if it has no value for any."""

    def column(values: Values) -> list[Any]:
        return [getattr(values.get((digest, aim.key)), "value", None) for digest in model["digest"]]

    found, bests = column(method.values), column(method.bests)
    if all(value is None for value in found):
        return None
    part = model.drop(columns=model.filter(regex=_OF_A_SOLVE).columns)
    part = part.assign(**_NOT_RUN, **dict.fromkeys(COLUMNS.values()), cpu_seconds=math.nan, lower_bound=math.nan)
    part[aim.column] = pd.Series(found, model.index, object)
    part["status"] = ["missing" if value is None else "ok" for value in found]
    has_bests = any(best is not None for best in bests)
    return part.assign(published_best=pd.Series(bests, model.index, float)) if has_bests else part
