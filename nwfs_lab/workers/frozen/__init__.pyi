from .freezing import Freezer as Freezer
from .freezing import users_code as users_code
from .parts import Frozen as Frozen
from .parts import Shipment as Shipment
from .parts import framework_hash as framework_hash
from .thawing import Thawed as Thawed
from .thawing import thaw as thaw
