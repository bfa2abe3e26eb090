"""Collect the working folder that a pack carries: the plugins as they ran, the files they read, and papers' tables.

A pack is a sweep in one file, for others to repeat. The sweep's record has a listing of each plugin (its source, by
file), and the inputs that workers saw it read. Each input is named KIND:WHAT, and has a fingerprint that shows whether
it has changed.
"""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from nwfs_lab.config import REFERENCES
from nwfs_lab.experiment import Results
from nwfs_lab.plugins import Plugin, Registry
from nwfs_lab.plugins.code import is_installed
from nwfs_lab.support import BACKTEST_FILE, STUDY_FILE, InputError
from nwfs_lab.workers.frozen import Freezer
from nwfs_lab.workers.provenance import ABSENT, BY_PATH, UNSEEN, declared_files, library

SITE = "site"  # for the modules that came from outside the working folder
_NO_CODE = ("inputs.txt", "session.txt")  # what a listing has beside the source
_BY_CONTENT = ("file", "stat", "named", "declared")  # the kinds of input whose fingerprint is of content
_CALLED = "plugin:the heuristic "  # begins the name of an input that is a heuristic which a plugin called


class Project:
    """The files of a pack's working folder, by their places in it, and what a repeat needs besides.

    Code is packed as the record has it. The plugins that are here at present mainly tell where it lay.
    """

    def __init__(self) -> None:
        self.files: dict[str, str | bytes] = {}
        self.inputs: list[str] = []  # those of the files that are no code
        self.executable: list[str] = []
        self.python_path: list[str] = []
        self.papers: dict[str, str] = {}  # their places, by the config's key: reference or published
        self.libraries: dict[str, str] = {}  # their versions
        self.lacking: list[str] = []  # sentences on what a repeat needs, and the pack does not have
        self._roots: set[Path] = set()  # from which modules outside the working folder were imported

    def collect(self, results: Results, registry: Registry, further_inputs: dict[str, str]) -> None:
        """Add all that a sweep used. `further_inputs` has the fingerprints of what its record may lack."""
        self._add_code(results, registry)
        self._note_absolute_paths(results.about["config"])
        read = {name: mark for inputs in results.about.get("read", {}).values() for name, mark in inputs.items()}
        read = further_inputs | read
        # A file that is only named is needed if code ran whose reading is not recorded. Else it stays private.
        has_unseen_code = any(name.startswith(UNSEEN) for name in read)
        for name, fingerprint in read.items():
            kind, _, what = name.partition(":")
            if has_unseen_code or kind not in ("named", "stamp"):
                self._add_input(kind, what, fingerprint)
        self._add_inputs_of_metrics_and_generators(results)
        config = yaml.safe_load(results.about["config"])
        for key in ("reference", "published"):
            if config.get(key) not in (None, *REFERENCES):
                self._add_paper(key, Path(config[key]).expanduser())

    def _add_inputs_of_metrics_and_generators(self, results: Results) -> None:
        """Add the files that metrics and generators declare, and those that a metric's code names.

        No worker runs these plugins, so nothing that they read is recorded. A generator's sources may be private, and
        its instances are packed anyway, so the files that its code only names are left out.
        """
        for plugin in (*results.about["sets"].values(), *results.about["metrics"].values()):
            for pattern in plugin.get("inputs") or ():
                for path in (*declared_files(pattern), *declared_files(os.path.join("plugins", pattern))):
                    self._add_file(path)
        code: dict[str, dict[str, str]] = {"metric": {}, "generator": {}}
        for name, listing in results.about.get("other_code", {}).items():
            code[name.partition("_")[0]] |= listing
        for path in _named_files(text for file, text in code["metric"].items() if file not in code["generator"]):
            self._add_file(path)

    def _note_absolute_paths(self, config: str) -> None:
        """Note in `lacking` the code and the options that spell out the working folder, which others will not have."""
        options = [yaml.safe_load(config).get(key) for key in ("heuristic", "shop")]
        for name, text in (self.files | {"An option": str(options)}).items():
            if os.path.join(Path.cwd(), "") in str(text):
                self.lacking.append(
                    f'{name} has a whole path within "{Path.cwd()}", which a repeat would look for there, and not in '
                    "the pack. Start it from the working folder."
                )

    def _add_code(self, results: Results, registry: Registry) -> None:
        """Add the source of each plugin of a user's that the sweep used, and note those that cannot be repeated.

        Raise InputError if one is not here, unless the record has its source and it came from no package.
        """
        listings = results.listings()
        freezer = Freezer(registry)
        as_ran = {name: text for listing in listings.values() for name, text in listing.items()}
        for kind, name, source in users_plugins(results):
            listing = listings.get(name if kind == "heuristic" else f"{kind}_{name}")
            if source == "given":
                self.lacking.append(
                    f'The {kind} "{name}" was a function of a script. Its text is packed, but cannot be run again. '
                    "For that, save it in plugins/ and run the sweep again."
                )
                continue
            found = [plugin for plugin in registry.plugins if (plugin.kind, plugin.name) == (kind, name)]
            if not found and (listing is None or source == "package"):
                raise InputError(
                    f'The {kind} "{name}" is not among the plugins here. Pack in the folder and the environment in '
                    f"which the sweep ran.{registry.failures}"
                )
            if found:
                frozen = freezer.frozen(found[0])
                texts, paths = listing or frozen.listing, frozen.paths
            else:
                texts, paths = listing or {}, {}
            for file, text in texts.items():
                if file not in _NO_CODE:
                    self._add_module(file, paths.get(file), as_ran.get(file, text))
            if "session.txt" in (listing or {}):
                self.lacking.append(f'"{name}" ran with values that a script had set in its modules: see session.txt.')
            if found and found[0].source.kind == "package":
                self._add_entry_point(found[0])

    def _add_module(self, file: str, path: str | None, text: str) -> None:
        """Add a module's text at the place where it lay, and put its folder on the pack's Python path.

        `path` is None for a module that is gone. That one goes into plugins/, from where it can be imported too.
        """
        folder = "plugins"
        if path:
            root = Path(path).parents[file.count("/")]
            folder = _path_in_working_folder(root) or SITE
            if folder == SITE:
                self._roots.add(root)
        self.files[Path(folder, file).as_posix()] = text
        if folder not in ("plugins", *self.python_path):
            self.python_path.append(folder)

    def _add_entry_point(self, plugin: Plugin) -> None:
        """Add the metadata that announces a package's plugin. Under the same name, it hides an installed copy."""
        package, target = plugin.source.package, plugin.source.where
        folder = f"{SITE}/{package.replace('-', '_')}-0.dist-info"
        self.files[f"{folder}/METADATA"] = f"Metadata-Version: 2.1\nName: {package}\nVersion: 0\n"
        entries = str(self.files.get(f"{folder}/entry_points.txt", "[nwfs_lab]\n"))
        if f" = {target}\n" not in entries:
            self.files[f"{folder}/entry_points.txt"] = f"{entries}entry{len(entries.splitlines())} = {target}\n"
        if SITE not in self.python_path:
            self.python_path.append(SITE)

    def _add_input(self, kind: str, what: str, fingerprint: str) -> None:
        """Add one input that a worker recorded: pack a file, note a library's version, or note what cannot be packed.

        Raise InputError if a file's content has changed since the sweep read it.
        """
        if fingerprint == ABSENT or self._place(what) in self.files.keys() - set(self.inputs):
            return
        if kind in _BY_CONTENT and BY_PATH[kind](what) != fingerprint:
            raise InputError(
                f'"{what}" is not as the sweep read it. Pack in the folder in which the sweep ran, and put the file '
                "back as it was, or run the sweep again."
            )
        if kind == "declared":
            for path in declared_files(what):
                self._add_file(path)
        elif kind in (*_BY_CONTENT, "stamp", "probe"):
            if os.path.isfile(what):
                self._add_file(what)
        elif kind == "library":
            self._add_library(what, fingerprint)
        elif kind in ("variable", "program"):
            self.lacking.append(f"The plugins used {what}, which is not packed.")

    def _add_library(self, relative: str, fingerprint: str) -> None:
        """Note the version of the library that has this file, or pack the file if a packed package has it."""
        top = Path(relative).parts[0]
        if any(name.startswith(f"{SITE}/{top}/") for name in self.files):
            for path in filter(os.path.isfile, (os.path.join(root, relative) for root in self._roots)):
                self._add_file(path)
            return
        for name in _distributions().get(top.partition(".")[0], ()):
            if library(relative) != fingerprint:
                self.libraries[name] = "unknown"  # it has been changed since
            elif name not in self.libraries:
                self.libraries[name] = metadata.version(name)

    def _add_file(self, path: str) -> None:
        """Pack a file that a plugin read, or note that it lies outside. Refuse one of a hospital's study."""
        if (place := self._place(path)) is None:
            self.lacking.append(f'The plugins read "{path}", which lies outside the working folder, and is not packed.')
        elif is_study(Path(path).parent):
            raise InputError(f'The plugins read "{path}" of a hospital\'s study, which is never packed.')
        elif place not in self.files:
            self.files[place] = Path(path).read_bytes()
            self.inputs.append(place)
            if os.access(path, os.X_OK):
                self.executable.append(place)

    def _place(self, path: str) -> str | None:
        """Return where a file goes, or None if it is neither in the working folder nor beside a packed module."""
        whole = Path(os.path.abspath(path))
        if place := _path_in_working_folder(whole):
            return place
        roots = [root for root in self._roots if whole.is_relative_to(root)]
        if not roots:
            return None
        nearest = max(roots, key=lambda root: len(root.parts))
        return f"{SITE}/{whole.relative_to(nearest).as_posix()}"

    def _add_paper(self, key: str, path: Path) -> None:
        """Pack the paper's table, or folder of tables, that a key of the config names. Refuse one that is gone."""
        if not path.exists():
            raise InputError(f"The sweep had {key}={path}, which is gone. Put it back, or pack in the sweep's folder.")
        self.papers[key] = place = f"papers/{key}/{path.name}"
        for file in filter(Path.is_file, [path, *path.glob("*")]):
            self.files[Path(place, file.relative_to(path)).as_posix()] = file.read_bytes()
        self.inputs.append(place)

    def manifest(self) -> dict[str, Any]:
        """Return the entries of the pack's manifest that describe this folder."""
        parts = ("python_path", "executable", "papers", "libraries")
        return {part: getattr(self, part) for part in parts} | {"lacking": list(dict.fromkeys(self.lacking))}


def users_plugins(results: Results) -> Iterator[tuple[str, str, str]]:
    """Yield the kind, the name and the source of each plugin that had a part in a sweep, and is not built in."""
    about = results.about
    by_kind = {
        "heuristic": about.get("heuristics", {}),
        "generator": about.get("sets", {}),
        "metric": about.get("metrics", {}),
        "objective": about.get("objectives", {}),
        "shop": about.get("shop_plugins", {}),
    }
    for kind, plugins in by_kind.items():
        for described in plugins.values():
            if described["source"] not in ("built-in", "published"):
                yield kind, described["plugin"], described["source"]
    for inputs in about.get("read", {}).values():
        yield from (("heuristic", name.removeprefix(_CALLED), "") for name in inputs if name.startswith(_CALLED))


def _named_files(sources: Iterable[str]) -> Iterator[str]:
    """Yield the files whose names stand in quotes in this code, from the working folder or from plugins/."""
    texts = {text for code in sources for text in re.findall(r"""["']([^"'\n]+)["']""", code)}
    paths = (os.path.join(folder, text) for text in sorted(texts) for folder in ("", "plugins"))
    yield from filter(os.path.isfile, paths)


def is_study(folder: Path) -> bool:
    """Return whether a folder has a hospital's study or backtest."""
    return (folder / STUDY_FILE).exists() or (folder / BACKTEST_FILE).exists()


def _path_in_working_folder(path: Path) -> str | None:
    """Return a path relative to the working folder, or None if it is outside that or among installed libraries."""
    is_inside = path.is_relative_to(Path.cwd()) and not is_installed(os.path.join(path, ""))
    return path.relative_to(Path.cwd()).as_posix() if is_inside else None


_distributions = cache(metadata.packages_distributions)
