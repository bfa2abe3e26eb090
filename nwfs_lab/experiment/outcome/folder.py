"""The folder of one sweep or study. Only what we wrote there, unchanged, is ever replaced."""

import contextlib
import itertools
import json
import re
import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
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
_OLD_LISTING = ".report-files"  # of folders without a manifest


class Folder:
    """`record` is the file that marks its kind. The manifest has the hash of each file, by part: results or report."""

    def __init__(self, path: Path, record: str, warn: Callable[[str], None]) -> None:
        self.path, self.record, self.warn = path, record, warn

    def claim(self, *, report: bool) -> None:
        """Make sure, before any work, that results can be written there and would overwrite nobody's files."""
        check_writable(self.path.parent, "output_dir")
        self._check_case()
        check_writable(self.path, "output_dir or name")
        for file, kind in _KINDS.items():
            if file != self.record and (self.path / file).exists():
                raise InputError(f'"{self.path}" holds the results of {kind}. Choose another name.')
        if not (self.path / self.record).exists() and not (self.path / MANIFEST).exists():
            for name in (*_RESULT_FILES[self.record], "records.csv", *["report.html"] * report):
                # Another sweep that is just saving there writes the manifest first.
                if (self.path / name).exists() and not (self.path / MANIFEST).exists():
                    raise InputError(
                        f'"{self.path / name}" is not among results that nwfs_lab wrote, and would be overwritten. '
                        "Move it, or choose another name."
                    )

    def replace(self, part: str, files: Mapping[str, str | bytes]) -> None:
        """Make these the files of that part."""
        data = {
            name: content.encode(errors="replace") if isinstance(content, str) else content
            for name, content in files.items()
        }
        manifest = self._manifest()
        old, new = manifest.get(part, {}), {name: [short_hash(content)] for name, content in data.items()}
        if not old and not new:
            return
        for name in old | new:
            if (self.path / name).exists() and self._hash(name) not in (*old.get(name, ()), *new.get(name, ())):
                self._set_aside(name)
        # If this is interrupted, either version of a file is still known as ours.
        self._note(manifest | {part: {name: old.get(name, []) + new.get(name, []) for name in old | new}})
        for name in old.keys() - new.keys():
            (self.path / name).unlink(missing_ok=True)
            for parent in Path(name).parents[:-1]:
                with contextlib.suppress(OSError):
                    (self.path / parent).rmdir()
        for name, content in data.items():
            write_file(self.path / name, content)
        self._note(manifest | {part: new})
        (self.path / _OLD_LISTING).unlink(missing_ok=True)

    def keep_a_copy(self, restored: Mapping[str, str]) -> Path:
        """Copy what we wrote to a folder beside this one. `restored` has the true text of files that may be edited."""
        record, pattern = self._hash(self.record), re.escape(self.path.name) + r"\.\d{4}-\d\d-\d\d_\d{6}(_\d+)?"
        for other in self.path.parent.iterdir():
            if re.fullmatch(pattern, other.name) and Folder(other, self.record, self.warn)._hash(self.record) == record:
                return other
        when = time.strftime("%Y-%m-%d_%H%M%S", time.localtime((self.path / self.record).stat().st_mtime))
        target = _free(
            self.path.with_name(f"{self.path.name}.{when}" + (f"_{n}" if n > 1 else "")) for n in itertools.count(1)
        )
        copy = Folder(self.path.with_name(f".{uuid.uuid4().hex}.part"), self.record, self.warn)
        try:
            for part, part_hashes in self._manifest().items():
                intact = [
                    name for name, hashes in part_hashes.items() if self._hash(name) in hashes or name == self.record
                ]
                files = {name: (self.path / name).read_bytes() for name in intact}
                copy.replace(part, {name: text for name, text in restored.items() if name in part_hashes} | files)
            copy.path.rename(target)
        finally:
            shutil.rmtree(copy.path, ignore_errors=True)
        return target

    def _check_case(self) -> None:
        names = [path.name for path in self.path.parent.iterdir()]
        for lookalike in (
            name for name in names if folded(name) == folded(self.path.name) and self.path.name not in names
        ):
            if self.path.exists() and normalize("NFC", lookalike) == normalize("NFC", self.path.name):
                return  # the disk spells its accents in its own way
            if self.path.exists():
                raise InputError(
                    f'name="{self.path.name}" and the earlier "{lookalike}" are one folder on this disk. '
                    f'Write name="{lookalike}", or choose another name.'
                )
            self.warn(f'"{self.path.name}" and "{lookalike}" would be one folder on macOS and Windows. Rename one.')

    def _manifest(self) -> dict[str, dict[str, list[str]]]:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            parts = json.loads((self.path / MANIFEST).read_bytes())
            return {
                part: {name: part_hashes[name] for name in part_hashes if _is_inside(name)}
                for part, part_hashes in parts.items()
            }
        if not (self.path / self.record).exists():
            return {}
        report = []
        with contextlib.suppress(OSError, ValueError):
            report = ["report.html", *(self.path / _OLD_LISTING).read_text(encoding="utf-8").splitlines()]
        parts = {"results": _RESULT_FILES[self.record], "report": filter(_is_inside, report)}
        return {part: {name: [self._hash(name)] for name in names if self._hash(name)} for part, names in parts.items()}

    def _note(self, manifest: dict[str, dict[str, list[str]]]) -> None:
        write_file(self.path / MANIFEST, json.dumps(manifest))

    def _hash(self, name: str) -> str:
        return short_hash((self.path / name).read_bytes()) if (self.path / name).is_file() else ""

    def _set_aside(self, name: str) -> None:
        path = self.path / name
        aside = _free(path.with_stem(f"{path.stem}.yours" + (f"_{n}" if n > 1 else "")) for n in itertools.count(1))
        path.rename(aside)
        self.warn(f"{path} is not as nwfs_lab wrote it, so it is kept as {aside.name}.")


def _free(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not path.exists())


def _is_inside(name: str) -> bool:
    """A folder may come from someone else, and its manifest must not reach outside it."""
    return bool(name) and not Path(name).anchor and ".." not in Path(name).parts
