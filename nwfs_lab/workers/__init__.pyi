from .execution import execute as execute
from .outcome import Outcome as Outcome
from .pool import head_start as head_start
from .sandbox import Sandbox as Sandbox
from .sandbox import Task as Task
from .solves import Method as Method
from .solves import Resources as Resources
from .solves import Solve as Solve
