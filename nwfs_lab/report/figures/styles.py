"""How each heuristic of a sweep is drawn."""

from typing import Any

from nwfs_lab.experiment import Results
from nwfs_lab.report.figures.figure import style


def style_of(results: Results, label: str) -> dict[str, Any]:
    """Return a heuristic's colour, marker and dashes, which are the same in every figure."""
    return style(list(results.about["heuristics"]).index(label))
