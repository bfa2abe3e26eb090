"""The folder of one sweep or study. Only what the lab wrote there, and nobody has changed since, is ever replaced.

A manifest in the folder holds the hash of each file that the lab wrote, by part: "results" or "report". A file that has
another hash is the user's, and is renamed rather than overwritten.
"""

import contextlib
import itertools
import json
import re
import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from unicodedata import normalize

from nwfs_lab.support import BACKTEST_FILE, RECORD_FILE, STUDY_FILE, InputError, folded, short_hash
from nwfs_lab.tables import check_writable, write_file

MANIFEST = ".written.json"
_KINDS = {RECORD_FILE: "a sweep", STUDY_FILE: "an operating room study", BACKTEST_FILE: "a backtest"}
_RESULT_FILES = {
    RECORD_FILE: (RECORD_FILE, "summary.csv", "results.csv", "config.yaml", "failures.txt"),
    STUDY_FILE: (STUDY_FILE, "summary.csv", "daily.csv", "skipped.csv", "timetable.csv", "synthetic_log.csv"),
    BACKTEST_FILE: (BACKTEST_FILE, "cases.csv", "rooms.csv"),
}
_OLD_LISTING = ".report-files"  # names the report's files in a folder from before manifests
_Manifest = dict[str, dict[str, list[str]]]  # by part and by file, the hashes that count as the lab's own


class Folder:
    """One folder of results. `record` is the name of the file that marks its kind: a sweep, a study or a backtest."""

    def __init__(self, path: Path, record: str, warn: Callable[[str], None]) -> None:
        self.path, self.record, self.warn = path, record, warn

    def claim(self, *, report: bool) -> None:
        """Raise InputError, before any work, unless results can be written here and would overwrite nobody's files."""
        check_writable(self.path.parent, "output_dir")
        self._check_case()
        check_writable(self.path, "output_dir or name")
        for file, kind in _KINDS.items():
            if file != self.record and (self.path / file).exists():
                raise InputError(f'"{self.path}" holds the results of {kind}. Choose another name.')
        if not (self.path / self.record).exists() and not (self.path / MANIFEST).exists():
            names = [*_RESULT_FILES[self.record], "records.csv"]
            if report:
                names.append("report.html")
            for name in names:
                # Another sweep that is just saving there writes the manifest first.
                if (self.path / name).exists() and not (self.path / MANIFEST).exists():
                    raise InputError(
                        f'"{self.path / name}" is not among results that nwfs_lab wrote, and would be overwritten. '
                        "Move it, or choose another name."
                    )

    def replace(self, part: str, files: Mapping[str, str | bytes]) -> None:
        """Write these files as the whole of that part, and delete its others. A file that was edited is set aside."""
        data = {
            name: content.encode(errors="replace") if isinstance(content, str) else content
            for name, content in files.items()
        }
        manifest = self._manifest()
        old = manifest.get(part, {})
        new = {name: [short_hash(content)] for name, content in data.items()}
        if not old and not new:
            return
        either = {name: old.get(name, []) + new.get(name, []) for name in old | new}
        for name, hashes in either.items():
            if (self.path / name).exists() and self._hash(name) not in hashes:
                self._set_aside(name)
        # If this is interrupted, either version of a file is still known as ours.
        self._write_manifest(manifest | {part: either})
        for name in old.keys() - new.keys():
            (self.path / name).unlink(missing_ok=True)
            for parent in Path(name).parents[:-1]:
                with contextlib.suppress(OSError):
                    (self.path / parent).rmdir()
        for name, content in data.items():
            write_file(self.path / name, content)
        self._write_manifest(manifest | {part: new})
        (self.path / _OLD_LISTING).unlink(missing_ok=True)

    def keep_a_copy(self, restored: Mapping[str, str]) -> Path:
        """Copy what the lab wrote to a dated folder beside this one, unless such a copy exists, and return its path.

        `restored` has the original text of files that a user may have edited, and stands in for those that were.
        """
        record_hash = self._hash(self.record)
        dated = re.escape(self.path.name) + r"\.\d{4}-\d\d-\d\d_\d{6}(_\d+)?"
        for other in self.path.parent.iterdir():
            is_copy = re.fullmatch(dated, other.name)
            if is_copy and Folder(other, self.record, self.warn)._hash(self.record) == record_hash:
                return other
        when = time.strftime("%Y-%m-%d_%H%M%S", time.localtime((self.path / self.record).stat().st_mtime))
        target = _first_free(map(self.path.with_name, _numbered(f"{self.path.name}.{when}")))
        copy = Folder(self.path.with_name(f".{uuid.uuid4().hex}.part"), self.record, self.warn)
        try:
            for part, part_hashes in self._manifest().items():
                originals = {name: text for name, text in restored.items() if name in part_hashes}
                intact = {
                    name: (self.path / name).read_bytes()
                    for name, hashes in part_hashes.items()
                    if self._hash(name) in hashes or name == self.record
                }
                copy.replace(part, originals | intact)
            copy.path.rename(target)
        finally:
            shutil.rmtree(copy.path, ignore_errors=True)
        return target

    def _check_case(self) -> None:
        """Warn if a neighbour's name differs only in case. Raise InputError if this disk takes the two for one."""
        names = [path.name for path in self.path.parent.iterdir()]
        if self.path.name in names:
            return
        lookalikes = [name for name in names if folded(name) == folded(self.path.name)]
        for lookalike in lookalikes:
            if self.path.exists() and normalize("NFC", lookalike) == normalize("NFC", self.path.name):
                return  # the disk spells its accents in its own way
            if self.path.exists():
                raise InputError(
                    f'name="{self.path.name}" and the earlier "{lookalike}" are one folder on this disk. '
                    f'Write name="{lookalike}", or choose another name.'
                )
            self.warn(f'"{self.path.name}" and "{lookalike}" would be one folder on macOS and Windows. Rename one.')

    def _manifest(self) -> _Manifest:
        """Return the manifest. If none can be read but there are results, their usual files count as they are now."""
        manifest: _Manifest = {}
        with contextlib.suppress(OSError, ValueError, AttributeError):
            for part, hashes in json.loads((self.path / MANIFEST).read_bytes()).items():
                manifest[part] = {name: hashes[name] for name in hashes if _is_inside(name)}
            return manifest
        if not (self.path / self.record).exists():
            return {}
        report = []
        with contextlib.suppress(OSError, ValueError):
            report = ["report.html", *(self.path / _OLD_LISTING).read_text(encoding="utf-8").splitlines()]
        parts = {"results": _RESULT_FILES[self.record], "report": filter(_is_inside, report)}
        return {part: {name: [self._hash(name)] for name in names if self._hash(name)} for part, names in parts.items()}

    def _write_manifest(self, manifest: _Manifest) -> None:
        write_file(self.path / MANIFEST, json.dumps(manifest))

    def _hash(self, name: str) -> str:
        """Return the hash of a file of the folder, or "" if there is no such file."""
        return short_hash((self.path / name).read_bytes()) if (self.path / name).is_file() else ""

    def _set_aside(self, name: str) -> None:
        """Rename a file that is not as the lab wrote it to STEM.yours.SUFFIX, and warn of that."""
        path = self.path / name
        aside = _first_free(map(path.with_stem, _numbered(f"{path.stem}.yours")))
        path.rename(aside)
        self.warn(f"{path} is not as nwfs_lab wrote it, so it is kept as {aside.name}.")


def _numbered(name: str) -> Iterator[str]:
    """Yield NAME, NAME_2, NAME_3 and so on."""
    yield name
    for number in itertools.count(2):
        yield f"{name}_{number}"


def _first_free(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not path.exists())


def _is_inside(name: str) -> bool:
    """Return whether a file's name stays inside the folder. A manifest may come from someone else."""
    return bool(name) and not Path(name).anchor and ".." not in Path(name).parts
