from .front import pareto_front as pareto_front
from .sweep import carry_out as carry_out
from .sweep import folder_of as folder_of
from .sweep import load_registry as load_registry
from .sweep import publishing as publishing
from .sweep import run as run
