"""Turn Hydra's config files and the command line's KEY=VALUE overrides into the checked settings of sweeps."""

from nwfs_lab.config.composing import compose, given_names
from nwfs_lab.config.files import Configs
from nwfs_lab.config.overrides import MAX_SOLVES, quoted, single_values
from nwfs_lab.config.settings import AXES, PLAY_KEYS, REFERENCES, Settings, yaml_text
from nwfs_lab.config.tuning import Dimension, Tuning, compose_tuning
