from .composing import compose as compose
from .files import Configs as Configs
from .overrides import MAX_SOLVES as MAX_SOLVES
from .overrides import quoted as quoted
from .overrides import single_values as single_values
from .settings import Settings as Settings
