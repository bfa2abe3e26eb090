from .contract import check as check
from .scaffolding import scaffold as scaffold
