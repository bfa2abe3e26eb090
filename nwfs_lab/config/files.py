"""Find and read YAML config files, in the user's folders first and then the built-in one, and let Hydra compose them.

A group is a subfolder, such as experiment/ or heuristic/, and "" stands for the folder itself.
"""

import contextlib
import gzip
import json
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from nwfs_lab.config.settings import escaped
from nwfs_lab.config.source import AnyEncodingSource, EncodingAssumed, load
from nwfs_lab.support import RECORD_FILE, InputError, shipped, unknown

Folders = Sequence[str | Path] | str | Path | None


class Configs:
    """The folders in which config files are looked for, and the name of the main file."""

    def __init__(self, folders: Folders = None, name: str = "config") -> None:
        """Check that the folders and the main file exist. Of several folders, the last wins."""
        if isinstance(folders, str | Path):
            folders = [folders]
        given = [] if folders is None else list(folders)
        for folder in given:
            if not Path(folder).is_dir():
                raise InputError(f'The config folder "{folder}" does not exist. Check --config-dir.')
        # Hydra's own order would silently ignore a user's file that is named like a built-in one.
        self.folders = [*(Path(folder).absolute() for folder in reversed(given)), shipped("conf")]
        self.name = name.removesuffix(".yaml")
        if self.name not in self.names(""):
            raise unknown("config", self.name, self.names(""), " Give its folder with --config-dir.")

    def names(self, group: str) -> list[str]:
        """Return the sorted names of a group's config files, in all the folders."""
        return sorted({path.stem for folder in self.folders for path in (folder / group).glob("*.yaml")})

    def compose(self, experiment: str | None) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the values of the main config with an experiment's on top, and any `hydra.sweeper.params`.

        The built-in config gives the defaults. No ${...} is resolved yet.
        """
        if experiment is not None and experiment not in self.names("experiment"):
            raise unknown("experiment", experiment, self.names("experiment"))
        if experiment is None and len(self.folders) == 1:
            return self._read(shipped("conf") / "config.yaml"), {}  # there is nothing to compose it with
        path = self._path("", self.name) if experiment is None else self._path("experiment", experiment)
        # Hydra's public compose() has global state, and fails inside a user's own Hydra program.
        Plugins.instance()  # registers the kinds of config source
        search_path = ConfigSearchPathImpl()
        search_path.append("hydra", "pkg://hydra.conf")
        for folder in self.folders:
            search_path.append("main", AnyEncodingSource.address(folder))
        search_path.append("schema", "structured://")
        try:
            with warnings.catch_warnings(action="ignore"):
                warnings.simplefilter("default", EncodingAssumed)
                # Loaded on its own, an experiment replaces whole values; merged, a list could not replace a mapping.
                layers = [self._load(search_path, self.name)]
                if experiment is not None:
                    layers.append(self._load(search_path, f"experiment/{experiment}"))
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
            raise _unreadable(path, error) from None
        values = self._read(shipped("conf") / "config.yaml")
        params: dict[str, Any] = {}
        for layer in layers:
            params |= layer.pop("hydra")["sweeper"]["params"] or {}
            nested = layer.pop("experiment", None)  # where a file without "# @package _global_" lands
            if nested is not None and not isinstance(nested, dict):
                raise InputError(
                    f"{path}: experiment is not a key of a config. Give experiment=NAME on the command line."
                )
            values |= layer | (nested or {})
            params |= values.pop("hydra", {}).get("sweeper", {}).get("params") or {}
        if experiment is None:
            values |= self._present_location(values)
        return values, params

    def _present_location(self, values: dict[str, Any]) -> dict[str, Any]:
        """Return the `name` and `output_dir` at which a config that was saved with its results lies at present.

        Thus a folder of results that has been moved runs again where it is. For any other config, return {}.
        """
        folder = Path(os.path.abspath(self._path("", self.name).parent))
        if self.name != "config" or not (folder / RECORD_FILE).exists():
            return {}
        saved = yaml.safe_load(_saved_config(folder))
        output_dir = folder.parent
        if output_dir.is_relative_to(Path.cwd()):
            output_dir = output_dir.relative_to(Path.cwd())
        here = {"name": escaped(folder.name), "output_dir": escaped(str(output_dir))}
        # A name or folder that the user has since written into the file stays.
        return {key: value for key, value in here.items() if saved.get(key, values[key]) == values[key]}

    def preset(self, group: str, name: str) -> dict[str, Any]:
        """Return the entry that GROUP/NAME.yaml stands for: a plugin's name, a label and options."""
        return {"name": name, "label": name} | self._read(self._path(group, name))

    def _path(self, group: str, name: str) -> Path:
        """Return the path of GROUP/NAME.yaml in the first folder that has it."""
        paths = (folder / group / f"{name}.yaml" for folder in self.folders)
        return next(path for path in paths if path.exists())

    @staticmethod
    def _load(search_path: ConfigSearchPathImpl, name: str) -> dict[str, Any]:
        """Return the unresolved values that Hydra composes from one config file and its list of defaults."""
        config = ConfigLoaderImpl(search_path).load_configuration(name, [], RunMode.RUN, from_shell=False)
        return OmegaConf.to_container(config)  # type: ignore[return-value]

    @staticmethod
    def _read(path: Path) -> dict[str, Any]:
        """Return one file's unresolved values, without composing. Raise InputError if it is no readable mapping."""
        try:
            values = OmegaConf.to_container(load(path)[0])
        except (OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
            raise _unreadable(path, error) from None
        if not isinstance(values, dict):
            raise InputError(f"{path} holds a list. Write it as KEY: VALUE lines.")
        return {str(key): value for key, value in values.items()}


def _unreadable(path: Path, error: Exception) -> InputError:
    """Return the error for a config file that cannot be read, with the reason on one line."""
    reason = " ".join(str(error).partition("Config search path")[0].split())
    return InputError(f"{path} cannot be read: {reason}. Correct the file.")


def _saved_config(folder: Path) -> str:
    """Return the config's text as it was stored in a folder's record of results, or "{}" if that cannot be read."""
    with contextlib.suppress(Exception):  # a damaged record is reported where it is needed
        return str(json.loads(gzip.decompress((folder / RECORD_FILE).read_bytes()))["about"]["config"])
    return "{}"
