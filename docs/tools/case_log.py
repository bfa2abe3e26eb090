"""Write the tutorial's case log: six weeks of four rooms, from the tests' simulated hospital."""

import sys
from pathlib import Path

DOCS = Path(__file__).parents[1]
sys.path.append(str(DOCS.parent / "tests" / "hospital"))

from simulated_hospital import TIME_COLUMNS, simulated_log  # noqa: E402

log = simulated_log("general", days=30).query("Room <= 'OR 4'").copy()
for column in TIME_COLUMNS:
    log[column] = log[column].str[-5:]
log.to_csv(DOCS / "tutorials" / "synthetic_log.csv", index=False, lineterminator="\n")
