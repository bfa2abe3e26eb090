"""Write and read the file of a pack, which holds a sweep for others to verify. Reading one runs none of it.

It is a zip archive, with a manifest that has each member's SHA-256.
"""

import hashlib
import io
import json
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from nwfs_lab.experiment import Results, results_from
from nwfs_lab.support import RECORD_FILE, InputError, describe, folded
from nwfs_lab.tables import write_file

FORMAT = 1
MANIFEST, INSTANCES = "pack.json", "instances.jsonl"
RESULTS, PROJECT = "results/", "project/"  # the sweep's folder, and a working folder in which it runs again
MAX_BYTES = 8 * 10**9  # unpacked


@dataclass
class Pack:
    """A pack in memory: its manifest, and the content of each other member by name."""

    path: Path
    manifest: dict[str, Any]
    files: dict[str, bytes]

    @cached_property
    def results(self) -> Results:
        """The sweep's results, as its packed record has them."""
        return results_from(self.files[RESULTS + RECORD_FILE], f"The record in {self.path}")

    def changed_files(self) -> list[str]:
        """Return the names of the members whose checksums differ from the manifest's, or are not in it."""
        return [name for name, content in self.files.items() if self.manifest["files"].get(name) != _sha256(content)]


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write_pack(path: Path, manifest: dict[str, Any], files: Mapping[str, str | bytes]) -> Pack:
    """Write the files as a pack, with the format and their checksums added to the manifest, and return it."""
    contents = {name: text.encode(errors="replace") if isinstance(text, str) else text for name, text in files.items()}
    manifest = {"format": FORMAT, **manifest, "files": {name: _sha256(content) for name, content in contents.items()}}
    if odd := next(filter(_may_leave, contents), None):
        raise InputError(f'"{odd}" would be refused as a path in a pack. Rename the file, and run the sweep again.')
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in ({MANIFEST: json.dumps(manifest, indent=1).encode()} | contents).items():
            archive.writestr(name, content)
    write_file(path, buffer.getvalue())
    return Pack(path, manifest, contents)


def read_pack(path: Path) -> Pack:
    """Return a pack, or raise InputError if it is damaged or names a place outside its own folder."""
    if not path.is_file():
        raise InputError(f'No file is at "{path}". Give the file that nwfs-lab pack wrote.')
    with refusing_damage(path), zipfile.ZipFile(path) as archive:
        _check_members(path, archive.infolist())
        files = {member.filename: archive.read(member) for member in archive.infolist() if not member.is_dir()}
        if MANIFEST not in files:
            raise InputError(
                f'"{path}" is no pack, since it has no {MANIFEST}. Give the file that nwfs-lab pack wrote.'
            )
        manifest = json.loads(files.pop(MANIFEST))
        if manifest["format"] > FORMAT:
            raise InputError(f'"{path}" has format {manifest["format"]}, from a newer nwfs_lab. Upgrade nwfs_lab.')
        for name in (*manifest["files"], *manifest["python_path"], *manifest["papers"].values()):
            _check_name(path, name)
        for name in (*manifest["files"], INSTANCES, RESULTS + RECORD_FILE):
            if name not in files:
                raise _damaged(path, f"it lacks {name}")
        return Pack(path, manifest, files)


def _check_members(path: Path, members: list[zipfile.ZipInfo]) -> None:
    """Raise InputError if a member is a link, leaves the folder or is there twice, or if all are too large."""
    seen = set()
    for member in members:
        _check_name(path, member.orig_filename)
        if stat.S_ISLNK(member.external_attr >> 16):
            raise InputError(f'"{path}" is refused: "{member.filename}" in it is a link, which may leave its folder.')
        # Of two such members, one would be checked and the other unpacked.
        if (key := folded(Path(member.filename).as_posix())) in seen:
            raise _damaged(path, f"it has {member.filename} twice")
        seen.add(key)
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise InputError(
            f'"{path}" unpacks to over {MAX_BYTES // 10**9} GB, which is the limit. Ask for smaller packs.'
        )


def _may_leave(name: str) -> bool:
    """Return whether a path, or its end, could lead out of a folder on any system."""
    return bool(re.search(r"^/|//|\\|\x00|(^|/)([a-zA-Z]:|\.[. ]+(/|$))", name))


def _check_name(path: Path, name: str) -> None:
    """Raise InputError if a member's name could lead out of the folder into which the pack at `path` is unpacked."""
    if _may_leave(name):
        raise InputError(f'"{path}" is refused: the path "{name}" in it leaves its folder. Ask for a new pack.')


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(f'"{path}" is damaged: {reason}. Ask for a new copy.')


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """Turn an error within the block into an InputError which says that the pack is damaged.

    Any part of a pack may be missing, or of another type than expected.
    """
    of_files = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
    of_values = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError, StopIteration)
    try:
        yield
    except InputError:
        raise
    except (*of_files, *of_values) as error:
        raise _damaged(path, describe(error).rstrip(".")) from None
