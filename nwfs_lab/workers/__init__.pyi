from .execution import execute as execute
from .outcome import Outcome as Outcome
from .sandbox import Sandbox as Sandbox
from .sandbox import Task as Task
from .solves import Method as Method
from .solves import Resources as Resources
from .solves import Solve as Solve
