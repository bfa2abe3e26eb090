"""Read config files in any encoding. Hydra's own source takes only UTF-8 without a byte order mark."""

import io
import warnings
from pathlib import Path

from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigLoadError, ConfigResult
from omegaconf import DictConfig, ListConfig, OmegaConf

from nwfs_lab.tables import ASSUMED, encoding_of, read_text


class EncodingAssumed(UserWarning):
    """The warning that a config file is not UTF-8, and that its encoding was guessed."""


def load(path: Path) -> tuple[DictConfig | ListConfig, str]:
    """Return a YAML file's values and its text, and warn if its encoding had to be guessed."""
    if (encoding := encoding_of(path)) == ASSUMED:
        message = f"{path} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8."
        warnings.warn(message, EncodingAssumed, stacklevel=2)
    text = read_text(path, encoding)
    file = io.StringIO(text)
    file.name = str(path)  # for PyYAML's messages
    return OmegaConf.load(file), text


class AnyEncodingSource(FileConfigSource):
    """A folder from which Hydra loads config files through `load`."""

    @staticmethod
    def scheme() -> str:
        """Return the prefix that marks this kind of source in Hydra's search path."""
        return "nwfs"

    @classmethod
    def address(cls, folder: Path) -> str:
        """Register this kind of source with Hydra, and return the folder's address for Hydra's search path."""
        SourcesRegistry.instance().register(cls)
        return f"{cls.scheme()}://{folder}"

    def load_config(self, config_path: str) -> ConfigResult:
        """Return one config file of the folder as Hydra wants it, with its header of comments such as @package."""
        path = Path(self.path, self._normalize_file_name(config_path))
        if not path.exists():
            raise ConfigLoadError(f"Config not found : {path}")
        config, text = load(path)
        header = self._get_header_dict(text[:512])
        return ConfigResult(config=config, path=f"{self.scheme()}://{self.path}", provider=self.provider, header=header)
