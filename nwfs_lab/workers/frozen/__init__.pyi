from .freezing import FRAMEWORK as FRAMEWORK
from .freezing import Freezer as Freezer
from .parts import Frozen as Frozen
from .parts import Shipment as Shipment
from .parts import framework_hash as framework_hash
from .thawing import Thawed as Thawed
from .thawing import thaw as thaw
