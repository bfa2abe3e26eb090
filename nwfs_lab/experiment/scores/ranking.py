"""Who wins on each instance, among the methods that are ranked.

A run's standing says whether it is ranked, ranked with a caveat, or shown only. PBS is the percentage of instances on
which a run is best, and `about` is the sweep's record.
"""

import pandas as pd

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.axes.columns import cell_columns
from nwfs_lab.experiment.axes.compared_figure import HYPERVOLUME, are_fronts
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.outcome.standing import (
    SHOWN,
    Standings,
    in_ranked_runs,
    standings_of_ours,
    standings_of_published,
    table_caveats,
)
from nwfs_lab.experiment.scores.deviations import add_blend_references, relative_deviation_index


def rank(rows: pd.DataFrame, about: About, ours: Standings) -> None:
    """Add papers' standings to ours, enter all in `about`, and give the rows their columns "standing" and "best".

    Where objectives are named, the rows also get what depends on who is ranked: blends' references, and "rdi".
    """
    standings = ours | standings_of_published(rows, about)
    about["standings"] = [[standings[run].kind, standings[run].reason] for run in range(len(standings))]
    is_ranked = in_ranked_runs(rows, standings)
    if "objective" in rows and not are_fronts(rows):
        add_blend_references(rows, is_ranked)
        rows["rdi"] = relative_deviation_index(rows, is_ranked)
    about["table_caveats"] = table_caveats(rows, rows[is_ranked], about)
    rows["best"] = _best(rows[is_ranked]).reindex(rows.index, fill_value=False).astype(bool)
    rows["standing"] = rows["run"].map({run: standing.kind for run, standing in standings.items()})


def _best(rows: pd.DataFrame) -> pd.Series:
    """Return whether each row is the best, or ties for it, on its instance in its comparison.

    Methods meet seed by seed. Where they ran on different seeds, as in merged sweeps, they meet on their means instead.
    """
    cell = [rows[column] for column in cell_columns(rows)]
    seeds_of_method = rows["seed"].groupby([*cell, rows["label"]], dropna=False).transform("nunique")
    seeds_of_cell = rows["seed"].groupby(cell, dropna=False).transform("nunique")
    share_seeds = (seeds_of_method == seeds_of_cell).groupby(cell, dropna=False).transform("all").astype(bool)
    if are_fronts(rows):
        deviations = HYPERVOLUME.shortfall(rows["hypervolume"])
    else:
        deviations = rows["rdi" if "objective" in rows else "rpd"]
    means = deviations.groupby([*cell, rows["instance"], rows["label"]], dropna=False).transform("mean")
    values = deviations.where(share_seeds, means)
    contest = [*cell, rows["instance"], rows["seed"].where(share_seeds, -1)]
    lowest = values.groupby(contest, dropna=False).transform("min")
    return values <= lowest + 1e-14 * lowest.abs()  # rounding must not break a tie between blends


def rank_stored(results: Results) -> None:
    """Give standings to stored results that are too old to have them, and correct their PBS, in place.

    In those, every method counted for PBS, ranked or not. Their references stay as they are.
    """
    rows, about = results.rows, results.about
    if "standings" in about:
        return
    if "digest" not in rows:
        rows["digest"] = rows["instance"]
    rank(rows, about, standings_of_ours(rows, about))
    wins = (100.0 * rows["best"]).where(rows["standing"] != SHOWN)
    pbs = wins.groupby(rows["run"]).mean().to_numpy()
    if ((pbs - results.summary["pbs"]).abs() > 1e-9).any():
        about["warnings"] = [
            *about.get("warnings", ()),
            "When these results were stored, methods that are not ranked still took wins from the others. This report "
            "has the right PBS. Run the sweep again to correct summary.csv too.",
        ]
    results.summary["pbs"] = pbs
    results.by_size["pbs"] = wins.groupby([rows["run"], rows["jobs"], rows["machines"]]).mean().to_numpy()
