from .ledger import SheetLedger as SheetLedger
from .schema import EARLIER as EARLIER
from .schema import SHEETS as SHEETS
from .schema import TIMETABLE as TIMETABLE
