"""From values to results: each row's references and deviations, then every metric for each run.

A run is one heuristic on one instance set, at one setting and seed, and it has a row for each instance. A reference is
the value that an instance's results are measured against. A run's standing says whether it is ranked or only shown.
`about` is the sweep's record, and is completed here.
"""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.axes.columns import RUN_COLUMNS, SHOP_COLUMNS, TRACE, cell_columns
from nwfs_lab.experiment.axes.compared_figure import are_fronts
from nwfs_lab.experiment.outcome.fronts import POINTS, add_front_measures
from nwfs_lab.experiment.outcome.logged_values import mean_counts, option_columns
from nwfs_lab.experiment.outcome.results import Results, described, for_people
from nwfs_lab.experiment.outcome.standing import SHOWN, Standings, standings_of_ours
from nwfs_lab.experiment.papers.values import Papers
from nwfs_lab.experiment.scores.convergence import curves_of, primal_integrals
from nwfs_lab.experiment.scores.deviations import add_deviations, add_references
from nwfs_lab.experiment.scores.paper_runs import with_published
from nwfs_lab.experiment.scores.ranking import rank
from nwfs_lab.experiment.scores.references import Knowledge, add_bounds_to_check, of_the_ranked
from nwfs_lab.experiment.scores.schedules import Instances, Schedules, schedules_from
from nwfs_lab.metrics import OF_FRONTS, OF_OBJECTIVES, OF_REPLAYS, OF_TRACES
from nwfs_lab.plugins import Plugin, Source
from nwfs_lab.support import describe, later_names

_FIRST = ["heuristic", "instances", "instance", "alpha", "r", "seed", "status"]
_VALUES = ["makespan", "total_completion_time", "objective", "objective_value", "hypervolume", "igd_plus", "front_size"]
_LAST = [
    *("job_order", "makespan_bound", "tct_bound", "objective_bound", "digest", "start_ticks", "published"),
    *("published_best", "planned_cpu_seconds", "standing", "primal_integral", "iterations", TRACE, POINTS),
]


def measured(
    name: str,
    rows: pd.DataFrame,
    about: About,
    evidence_without: Callable[[set[int]], Knowledge],
    papers: Papers,
    metrics: list[Plugin],
    instances: Instances,
    warn: Callable[[str], None],
) -> Results:
    """Return the results of these rows, which hold what each run found on each instance.

    This decides the standings, adds papers' methods as further runs, and chooses the references.
    `evidence_without(runs)` gives what is known of each instance when those runs are left out.
    """
    standings = standings_of_ours(rows, about)
    if are_fronts(rows):
        return tabulated(name, rows, about, standings, metrics, instances, warn)
    evidence = evidence_without(set())
    if unranked := {run for run, standing in standings.items() if not standing.is_ranked}:
        evidence = of_the_ranked(evidence_without(unranked), everything=evidence)
    add_bounds_to_check(evidence, papers, instances)
    flagged = papers.impossible({key: (known.floor, known.floor_is_optimum) for key, known in evidence.items()})
    for line in flagged:
        warn(line)
    about["warnings"] = [*about["warnings"], *flagged, *papers.warnings]
    rows = with_published(rows, about, papers, standings)
    add_references(rows, evidence, papers, about["reference"])
    return tabulated(name, rows, about, standings, metrics, instances, warn)


def tabulated(
    name: str,
    rows: pd.DataFrame,
    about: About,
    standings: Standings,
    metrics: list[Plugin],
    instances: Instances,
    warn: Callable[[str], None],
) -> Results:
    """Return the results, with all that follows from the rows' values and references, and from our runs' standings."""
    if are_fronts(rows):
        add_front_measures(rows, about, rows["run"].map(lambda run: standings[run].is_ranked))
    else:
        add_deviations(rows)
    rank(rows, about, standings)
    if TRACE in rows and "variation" not in rows:
        rows["primal_integral"] = primal_integrals(rows, about)
    options = option_columns(rows["run"], about)
    rows = _in_order(rows.drop(columns=options.columns, errors="ignore")).join(options)

    # Under a named objective, a reference may be 0 and give no percentage. So the summary says how many there are.
    counts_percentages = "objective" in rows and not are_fronts(rows)
    taken = {*cell_columns(rows)[3:], *rows.filter(SHOP_COLUMNS)}
    if counts_percentages:
        taken.add("arpd_instances")
    measure = _Measurer(_metrics_of(rows, metrics), for_people(rows), schedules_from(instances), warn, taken)
    by_run, by_size = [], []
    for run, run_rows in rows.groupby("run"):
        missing = int((run_rows["status"] == "missing").sum())
        failed = int((run_rows["status"] != "ok").sum()) - missing
        figures: dict[str, float] = {"solves": len(run_rows), "failed": failed}
        if counts_percentages:
            figures["arpd_instances"] = int(run_rows["rpd"].notna().sum())
        figures |= measure(run_rows)
        if "published" in rows:
            figures["missing"] = missing
        by_run.append(figures)
        for (jobs, machines), part in run_rows.groupby(["jobs", "machines"]):
            by_size.append({"run": run, "jobs": jobs, "machines": machines, **measure(part)})
    about["metrics"] = {metric.name: described(metric) for metric in measure.metrics}
    summary = _summary(rows, pd.DataFrame(by_run), options.columns, about)
    return Results(name, rows, summary, pd.DataFrame(by_size), curves_of(rows, about), about)


def _summary(rows: pd.DataFrame, figures: pd.DataFrame, option_names: pd.Index, about: About) -> pd.DataFrame:
    """Return the table with a row for each run: its settings, its `figures`, its standing, its counts and its options.

    The counts are its mean iterations and counters, and `about` gains their names.
    """
    of_shops = [column for column in SHOP_COLUMNS if column in rows]
    optional_axes = cell_columns(rows)[3:]
    runs = rows.drop_duplicates("run").reset_index(drop=True)
    if of_shops:
        are_shared = rows.groupby("run")["shop_options"].nunique() == 1
        runs["shop_options"] = runs["shop_options"].where(runs["run"].map(are_shared), "")
    settings = runs.filter([*RUN_COLUMNS, *of_shops, *optional_axes])
    table = pd.concat([settings, figures, runs.filter(["published"])], axis=1)
    first = ["heuristic", "instances", *of_shops[:1], "alpha", "r", *optional_axes]
    first += [*about["metrics"], "seed", "solves", "failed"]
    table = table[first + [column for column in table if column not in first]]
    standing = pd.DataFrame(about["standings"], columns=["standing", "standing_reason"])
    table = table.join(standing.drop(columns=table.columns, errors="ignore"))  # a user's metric keeps its name
    means = mean_counts(rows, taken=table.columns).drop(columns=table.columns, errors="ignore")
    about["counts"] = list(means)
    return table.join(means).join(runs[option_names])


def _metrics_of(rows: pd.DataFrame, announced: list[Plugin]) -> list[Plugin]:
    """Return the metrics that the plugins announce, with the built-in ones that only this kind of sweep has."""

    def built_in(functions: dict[str, Any]) -> list[Plugin]:
        return [Plugin("metric", name, function, Source("built-in")) for name, function in functions.items()]

    if are_fronts(rows):
        return [*built_in(OF_FRONTS), *(metric for metric in announced if not metric.built_in)]
    more: dict[str, Any] = {}
    if "objective" in rows:
        more |= OF_OBJECTIVES
    if "variation" in rows:
        more |= OF_REPLAYS
    # A built-in metric that came in a later release gives way to a user's of the same name.
    replaced = {metric.name for metric in announced} & set(later_names.PLUGINS["metric"])
    anytime = {name: metric for name, metric in OF_TRACES.items() if name in rows and name not in replaced}
    return [*announced[:1], *built_in(more), *announced[1:], *built_in(anytime)]


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with their columns in the order of results.csv: names and main values first, and details last."""
    first = [*_FIRST, *_VALUES, "cpu_seconds", "sequence", *(column for column in rows if "_reference" in column)]
    first = [column for column in first if column in rows]
    if "rho" in rows:
        first.insert(first.index("alpha") + 1, "rho")
    if "shop" in rows:
        first.insert(first.index("instances") + 1, "shop")
    if "choices" in rows:
        first.insert(first.index("sequence") + 1, "choices")
    last = [column for column in _LAST if column in rows]
    return rows[first + [column for column in rows if column not in (*first, *last)] + last]


class _Measurer:
    """Computes every metric for some rows of one run. A user's metric that has a column's name is left out."""

    def __init__(
        self,
        metrics: list[Plugin],
        shown: pd.DataFrame,
        schedules: Schedules,
        warn: Callable[[str], None],
        taken: set[str],
    ) -> None:
        """Keep the metrics whose names are free, and warn of the others.

        `shown` has all rows as results.csv does, which is how users' metrics get them. `taken` has the columns that
        only this kind of sweep has.
        """
        self.shown, self.schedules, self.warn = shown, schedules, warn
        self.warned: set[str] = set()
        built_in = [metric.name for metric in metrics if metric.built_in]
        reserved = {*RUN_COLUMNS, "solves", "failed", "jobs", "machines", *taken, *built_in}
        self.metrics = [metric for metric in metrics if metric.built_in or metric.name not in reserved]
        for metric in metrics:
            if metric not in self.metrics:
                warn(f'The metric "{metric.name}" is left out: a column has that name. Rename it in {metric.source}.')

    def __call__(self, rows: pd.DataFrame) -> dict[str, float]:
        """Return each metric's value for these rows, by name, with NaN for one that does not apply to them."""
        # A mean over the solves that happened to succeed would pass for the real thing.
        complete = bool((rows["status"] == "ok").all())
        # A paper's rows have values and nothing else, so users' metrics are not for them.
        is_ours = "published" not in rows or not rows["published"].iloc[0]
        values = {}
        for metric in self.metrics:
            applies = complete and (is_ours or metric.built_in)
            values[metric.name] = self._value_of(metric, rows) if applies else math.nan
        if rows["standing"].iloc[0] == SHOWN:  # a run that is not ranked has no percentage of best solutions
            values["pbs"] = math.nan
        return values

    def _value_of(self, metric: Plugin, rows: pd.DataFrame) -> float:
        """Return one metric's value for these rows. If it fails, return NaN, and warn the first time."""
        try:
            asked = {name: self.schedules(rows) for name in metric.needs}
            given = rows if metric.built_in else self.shown.loc[rows.index].join(rows.filter([TRACE]))
            return float(metric.function(given, **asked))
        except (Exception, SystemExit) as error:
            if metric.name not in self.warned:
                self.warned.add(metric.name)
                self.warn(f'The metric "{metric.name}" failed and is left empty: {describe(error)}.')
            return math.nan
