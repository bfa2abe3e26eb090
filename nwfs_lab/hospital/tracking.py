"""A study as MLflow runs."""

from collections.abc import Callable, Iterator
from pathlib import Path

from nwfs_lab.hospital.line import Study
from nwfs_lab.tracking import LoggedRun, ViewLayout, mirror


def track_study(study: Study, output_dir: Path, warn: Callable[[str], None]) -> None:
    metrics = sorted(study.summary.columns[2:], key=lambda name: name != "apft")
    mirror(output_dir, study.name, _entries(study), ViewLayout(metrics, []), warn)


def _entries(study: Study) -> Iterator[LoggedRun]:
    """Aggregates only: no case, day, room, column or file name reaches MLflow."""
    about = study.about
    counts: dict[str, float] = {"cases": study.cases, "days": study.days, "skipped": study.skipped}
    tags = {f"version.{name}": value for name, value in about["versions"].items()}
    tags["synthetic"] = str(about["synthetic"]).lower()
    tags["model"] = study.model
    tags["contradicted"] = str(study.contradicted).lower()
    if study.model_error_percent is not None:
        counts["model_error_percent"] = study.model_error_percent
    for row in study.summary.to_dict("records"):
        params = {"heuristic": row.pop("heuristic"), "basis": row.pop("basis"), "alpha": about["alpha"]}
        yield LoggedRun(f"{params['heuristic']} {params['basis']}", row, params, row | counts, tags)
    for heuristic, failures in about["failures"].items():
        yield LoggedRun(heuristic, "failed", {"heuristic": heuristic}, {"failed": len(failures)}, tags, failed=True)
