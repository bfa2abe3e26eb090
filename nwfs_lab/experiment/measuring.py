"""From values to results: each row's references and deviations, then every metric for each run."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from nwfs_lab.experiment.convergence import curves_of, primal_integrals
from nwfs_lab.experiment.deviations import with_deviations
from nwfs_lab.experiment.paper_runs import with_published
from nwfs_lab.experiment.paper_values import Papers
from nwfs_lab.experiment.ranking import rank
from nwfs_lab.experiment.references import Knowledge, add_bounds_to_check, of_the_ranked
from nwfs_lab.experiment.results import RUN_COLUMNS, SHOP_COLUMNS, TRACE, Results, cell_columns, described
from nwfs_lab.experiment.schedules import Instances, Schedules, schedules_from
from nwfs_lab.experiment.standing import SHOWN, standings_of_ours
from nwfs_lab.metrics import OF_OBJECTIVES, OF_REPLAYS, OF_TRACES
from nwfs_lab.plugins import Plugin, Source
from nwfs_lab.support import describe, later_names

_FIRST = ["heuristic", "instances", "instance", "alpha", "r", "seed", "status", "makespan", "total_completion_time"]
_LAST = [
    *("job_order", "makespan_bound", "tct_bound", "objective_bound", "digest", "start_ticks", "published"),
    *("published_best", "planned_cpu_seconds", "standing", "primal_integral", TRACE),
]


def measured(
    name: str,
    rows: pd.DataFrame,
    about: dict[str, Any],
    evidence_without: Callable[[set[int]], Knowledge],
    papers: Papers,
    metrics: list[Plugin],
    instances: Instances,
    warn: Callable[[str], None],
) -> Results:
    """`rows` has a row a run and instance, with what was found.

    `evidence_without(runs)` gives what is known of each instance when those runs are left out.
    """
    standings = standings_of_ours(rows, about)
    evidence = evidence_without(set())
    if unranked := {run for run, standing in standings.items() if not standing.is_ranked}:
        evidence = of_the_ranked(evidence_without(unranked), everything=evidence)
    add_bounds_to_check(evidence, papers, instances)
    flagged = papers.impossible({key: (known.floor, known.floor_is_optimum) for key, known in evidence.items()})
    for line in flagged:
        warn(line)
    about["warnings"] = [*about["warnings"], *flagged, *papers.warnings]
    rows = with_deviations(with_published(rows, about, papers, standings), evidence, papers, about["reference"])
    rank(rows, about, standings)
    if TRACE in rows and "variation" not in rows:
        rows["primal_integral"] = primal_integrals(rows, about)
    rows = _in_order(rows)

    more = (OF_OBJECTIVES if "objective" in rows else {}) | (OF_REPLAYS if "variation" in rows else {})
    replaced = {metric.name for metric in metrics} & set(later_names.PLUGINS["metric"])
    anytime = {name: metric for name, metric in OF_TRACES.items() if name in rows and name not in replaced}
    added, last = ([Plugin("metric", *item, Source("built-in")) for item in group.items()] for group in (more, anytime))
    of_shops = [column for column in SHOP_COLUMNS if column in rows]
    taken = {*more, *cell_columns(rows)[3:], *["arpd_instances"] * ("objective" in rows), *of_shops}
    measure = _Measurer([*metrics[:1], *added, *metrics[1:], *last], schedules_from(instances), warn, taken)
    summary, by_size = [], []
    for index, run_rows in rows.groupby("run"):
        missing = int((run_rows["status"] == "missing").sum())
        counts = {"solves": len(run_rows), "failed": int((run_rows["status"] != "ok").sum()) - missing}
        if "objective" in rows:
            counts["arpd_instances"] = int(run_rows["rpd"].notna().sum())
        summary.append(counts | measure(run_rows) | ({"missing": missing} if "published" in rows else {}))
        for (jobs, machines), part in run_rows.groupby(["jobs", "machines"]):
            by_size.append({"run": index, "jobs": jobs, "machines": machines, **measure(part)})
    about["metrics"] = {metric.name: described(metric) for metric in measure.metrics}
    cells = rows.drop_duplicates("run").reset_index(drop=True)
    if of_shops:
        are_shared = rows.groupby("run")["shop_options"].nunique() == 1
        cells["shop_options"] = cells["shop_options"].where(cells["run"].map(are_shared), "")
    table = pd.concat(
        [
            cells.filter([*RUN_COLUMNS, *of_shops, *cell_columns(rows)[3:]]),
            pd.DataFrame(summary),
            cells.filter(["published"]),
        ],
        axis=1,
    )
    first = [
        "heuristic",
        "instances",
        *of_shops[:1],
        "alpha",
        "r",
        *cell_columns(rows)[3:],
        *about["metrics"],
        "seed",
        "solves",
        "failed",
    ]
    table = table[first + [column for column in table if column not in first]]
    standing = pd.DataFrame(about["standings"], columns=["standing", "standing_reason"])
    table = table.join(standing.drop(columns=table.columns, errors="ignore"))  # a user's metric keeps its name
    return Results(name, rows, table, pd.DataFrame(by_size), curves_of(rows, about), about)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    named = [column for column in ("objective", "objective_value") if column in rows]
    first = [*_FIRST, *named, "cpu_seconds", "sequence", *(column for column in rows if "_reference" in column)]
    if "shop" in rows:
        first.insert(first.index("instances") + 1, "shop")
    if "choices" in rows:
        first.insert(first.index("sequence") + 1, "choices")
    last = [column for column in _LAST if column in rows]
    return rows[first + [column for column in rows if column not in (*first, *last)] + last]


class _Measurer:
    def __init__(
        self, metrics: list[Plugin], schedules: Schedules, warn: Callable[[str], None], taken: set[str]
    ) -> None:
        self.schedules, self.warn = schedules, warn
        self.warned: set[str] = set()
        taken = {*RUN_COLUMNS, "solves", "failed", "jobs", "machines", *taken}
        self.metrics = [metric for metric in metrics if metric.built_in or metric.name not in taken]
        for metric in metrics:
            if metric not in self.metrics:
                warn(f'The metric "{metric.name}" is left out: a column has that name. Rename it in {metric.source}.')

    def __call__(self, rows: pd.DataFrame) -> dict[str, float]:
        # A mean over the solves that happened to succeed would pass for the real thing.
        complete = bool((rows["status"] == "ok").all())
        # A paper's rows have values and nothing else, so users' metrics are not for them.
        is_ours = "published" not in rows or not rows["published"].iloc[0]
        values = {
            metric.name: self._one(metric, rows) if complete and (is_ours or metric.built_in) else math.nan
            for metric in self.metrics
        }
        return values | {"pbs": math.nan} if rows["standing"].iloc[0] == SHOWN else values

    def _one(self, metric: Plugin, rows: pd.DataFrame) -> float:
        try:
            asked = {name: self.schedules(rows) for name in metric.needs}
            return float(metric.function(rows if metric.built_in else rows.copy(), **asked))
        except (Exception, SystemExit) as error:
            if metric.name not in self.warned:
                self.warned.add(metric.name)
                self.warn(f'The metric "{metric.name}" failed and is left empty: {describe(error)}.')
            return math.nan
