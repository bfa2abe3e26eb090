from .front import pareto_front as pareto_front
from .publishing import claimed_folder as claimed_folder
from .publishing import folder_of as folder_of
from .publishing import saved as saved
from .sweep import carry_out as carry_out
from .sweep import load_registry as load_registry
from .sweep import make_plans as make_plans
from .sweep import run as run
