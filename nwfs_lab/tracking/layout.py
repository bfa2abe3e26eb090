"""What a saved view in MLflow's pages shows: its runs, columns and charts.

An entry is one run to be shown, and a view shows one group of entries. MLflow does not document the format of a view,
so a test in a browser checks it.
"""

import colorsys
from dataclasses import dataclass, field
from typing import Any

from nwfs_lab.tracking.logged_runs import LoggedRun

GROUP_TAG = "mlflow.nwfs.group"
STANDING_TAG, CAVEAT_TAG = "nwfs.standing", "nwfs.caveat"
METHOD_TAG = "nwfs.method"  # by which a view folds the seeds of a method into one row
_TAG_COLUMNS = {"published": 110, "failure": 110, STANDING_TAG: 160}  # with their widths
_MAX_COLUMNS = 20  # of each kind, since a view has to fit in a tag
_MAX_CHARTED_RUNS = 40
_MAX_HIDDEN = 70  # charts that are marked as deleted, for the same reason
_SECTION = "compared"


@dataclass
class ViewLayout:
    """The metrics and charts that the views of an experiment show."""

    metrics: list[str]  # those that compare runs; the first ranks them
    charts: list[dict[str, Any]]
    higher_is_better: bool = False  # of the first metric
    # The layouts that replace this one for the groups that are ranked by another measure, by its name.
    by_measure: dict[str, "ViewLayout"] = field(default_factory=dict)


def bars(metric: str) -> dict[str, Any]:
    """Return the settings of a bar chart of a metric."""
    return {"type": "BAR", "metricKey": metric}


def scatter(x: str, y: str) -> dict[str, Any]:
    """Return the settings of a scatter chart of one metric against another."""
    axes = {"xaxis": {"key": x, "type": "METRIC"}, "yaxis": {"key": y, "type": "METRIC"}}
    return {"type": "SCATTER", **axes}


def lines(metric: str) -> dict[str, Any]:
    """Return the settings of a line chart of a metric over its steps, which are on a logarithmic axis."""
    axes = {"xAxisKey": "step", "xAxisScaleType": "log", "scaleType": "linear", "range": {}, "lineSmoothness": 0}
    return {"type": "LINE", "metricKey": metric, **axes}


def colour(index: int) -> str:
    """Return the colour with this number, as "#rrggbb". Steps of the golden angle keep any number of hues apart."""
    parts = colorsys.hls_to_rgb((0.58 + 0.382 * index) % 1, (0.4, 0.55, 0.3)[index % 3], 0.7)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)


def view_state(entries: list[LoggedRun], layout: ViewLayout) -> dict[str, Any]:
    """Return the saved view of one group of entries: its filter, order, columns and charts, in MLflow's format.

    Where a method has several seeds, they are folded into one row.
    """
    layout = layout.by_measure.get(entries[0].group.measure, layout)
    methods = {entry.tags.get(METHOD_TAG, entry.name) for entry in entries}
    is_folded = len(methods) < len(entries) and all(METHOD_TAG in entry.tags for entry in entries)
    widths = _column_widths(entries, layout)
    if is_folded:
        for name in ("seed", "heuristic"):  # a method's row would show the mean of the one, and nothing for the other
            widths.pop(f"params.`{name}`", None)
    rows = len(methods) if is_folded else len(entries)
    charted = rows if rows <= _MAX_CHARTED_RUNS else 20
    # Neither time column can be hidden. The pinned one is narrowed to its status icon, and the other goes last.
    names = _width([entry.name for entry in entries], 150 if is_folded else 60, 1200)
    fixed = {"attributes.`Run Name`": names, "runDateAndNestInfo": 44}
    return {
        "searchFilter": f"tags.`{GROUP_TAG}` = '{entries[0].group.key}'",
        "orderByKey": f"metrics.`{layout.metrics[0]}`",
        "orderByAsc": not layout.higher_is_better,
        "selectedColumns": list(widths),
        "columnOrder": [*fixed, *widths, "duration"],
        "columnWidths": fixed | widths,
        "runsHiddenMode": "SHOW_ALL" if charted == rows else "FIRST_20_RUNS",
        "compareRunCharts": _charts(entries, layout),
        "compareRunSections": [
            {"uuid": _SECTION, "name": "Comparison", "display": True, "isReordered": True, "columns": 2}
            | {"cardHeight": max(360, 160 + 16 * charted)}
        ],
        "isAccordionReordered": True,
    } | (_folding(entries) if is_folded else {})


def _folding(entries: list[LoggedRun]) -> dict[str, Any]:
    """Return the state that shows a row for each method, with the means of its seeds.

    Such a row has no tags, so a method with a caveat stays open.
    """
    closed = list(dict.fromkeys(entry.tags[METHOD_TAG] for entry in entries if CAVEAT_TAG not in entry.tags))
    return {
        "groupsExpanded": {f"tag.{METHOD_TAG}.{method}": False for method in closed[:_MAX_CHARTED_RUNS]},
        "groupBy": {"aggregateFunction": "average", "groupByKeys": [{"mode": "tag", "groupByData": METHOD_TAG}]},
        "useGroupedValuesInCharts": True,
    }


def _column_widths(entries: list[LoggedRun], layout: ViewLayout) -> dict[str, int]:
    """Return the view's columns in order, each with its width in pixels.

    They are the ranking metric, the parameters that vary, the tags of note, the other metrics, and the caveats.
    """
    first, *others = [(f"metrics.`{name}`", _width([name], 50, 300, 90)) for name in layout.metrics[:_MAX_COLUMNS]]
    params = []
    for key in dict.fromkeys(key for entry in entries for key in entry.given_params):
        values = {entry.safe_params.get(key, "") for entry in entries}
        if len(values) > 1:
            params.append((f"params.`{key}`", _width([key, *values], 40, 300)))
    logged = {key for entry in entries for key in entry.tags}
    tags = [(f"tags.`{key}`", width) for key, width in _TAG_COLUMNS.items() if key in logged]
    caveat = [(f"tags.`{CAVEAT_TAG}`", 900)] if CAVEAT_TAG in logged else []
    return dict([first, *params[:_MAX_COLUMNS], *tags, *others, *caveat])


def _width(texts: list[str], margin: int, max_width: int, min_width: int = 0) -> int:
    """Return the width in pixels of a column that fits the widest of these texts and a margin, within the limits."""
    pixels = max(sum(map(_character_width, text)) for text in texts)
    return max(min_width, min(max_width, margin + pixels))


def _character_width(character: str) -> int:
    """Return a guess at a character's width in pixels."""
    if character > "\u2000" or character in "mwMW%@":  # most letters outside ASCII are wide
        return 13
    return 9 if character.isupper() else 7


def _charts(entries: list[LoggedRun], layout: ViewLayout) -> list[dict[str, Any]]:
    """Return a view's charts: those of the layout whose metrics were logged, and bars for the layout's other metrics.

    Any further metric gets a chart that is marked as deleted.
    """
    logged = {name for entry in entries for name in (*entry.metrics, *entry.steps)}
    charts = [chart for chart in layout.charts if _metrics(chart) <= logged]
    charted = {chart.get("metricKey") for chart in charts}
    charts += [bars(name) for name in layout.metrics[:_MAX_COLUMNS] if name in logged - charted]
    # MLflow adds a chart for every metric that has none, unless it finds a deleted one.
    charts += [bars(name) | {"deleted": True} for name in sorted(logged - charted - set(layout.metrics))[:_MAX_HIDDEN]]
    return [chart | {"uuid": f"chart{index}", "metricSectionId": _SECTION} for index, chart in enumerate(charts)]


def _metrics(chart: dict[str, Any]) -> set[str]:
    """Return the names of the metrics that a chart plots."""
    return {chart["metricKey"]} if "metricKey" in chart else {chart["xaxis"]["key"], chart["yaxis"]["key"]}
