"""Choose which sheets of a workbook to read. Each is a grid, which holds its rows and collects its warnings."""

from collections.abc import Callable
from itertools import chain, islice

from nwfs_lab.support import coded, listed, unknown
from nwfs_lab.tables.grid import Grid, Row, key, option

_HEAD_ROWS = 200


def chosen_sheets(grids: list[Grid], wanted: object, fit: Callable[[Grid, list[Row]], int]) -> list[Grid]:
    """Return the sheets that `wanted` names, or else the first of those whose first rows fit best.

    With "all" or "*", all that fit best are returned. `fit` scores a sheet by its first rows. A warning names the
    sheets that were left out, except those with a fit of 0, which hold nothing of the kind.
    """
    if not grids[0].sheet:
        return grids
    text = ",".join(map(str, wanted)) if isinstance(wanted, list | tuple) else str(wanted)
    by_name = {key(grid.sheet): grid for grid in grids} | {grid.sheet: grid for grid in grids}

    def sheet_called(name: str) -> Grid | None:
        return by_name.get(name) or by_name.get(key(name))

    wants_all = not sheet_called(text) and key(text) in ("all", "*")
    if wanted is None or wants_all:
        return grids if len(grids) == 1 else _best_fitting(grids, fit, wants_all)
    names = [text] if sheet_called(text) else text.split(",")
    chosen = []
    for name in names:
        grid = sheet_called(name)
        if grid is None:
            raise unknown(f"sheet of {grids[0].file}", name, [other.sheet for other in grids])
        if grid not in chosen:
            chosen.append(grid)
    return chosen


def _best_fitting(grids: list[Grid], fit: Callable[[Grid, list[Row]], int], wants_all: bool) -> list[Grid]:
    """Return the first sheet with the best fit, or all such, and warn of others that fit at all.

    Between equal fits, a visible sheet beats a hidden one, and then one with rows beats an empty one.
    """
    fits = {}
    for grid in grids:
        head = list(islice(grid.rows, _HEAD_ROWS))
        grid.rows = chain(head, grid.rows)
        fits[grid] = (fit(grid, head), grid.visible, bool(head))
    best = max(fits.values())
    chosen = [grid for grid in grids if fits[grid] == best]
    if not wants_all:
        chosen = chosen[:1]
    if others := [f'"{grid.sheet}"' for grid in grids if fits[grid][0] and grid not in chosen]:
        remedy = f"Name those to read with {option('sheet', 'NAME,NAME')}"
        if not wants_all:
            remedy += ", or give --sheet all"
        read = listed(f'"{grid.sheet}"' for grid in chosen)
        chosen[0].warnings.append(
            coded("sheets", f"{chosen[0].file}: of its sheets, {read} was read, but not {listed(others)}. {remedy}.")
        )
    return chosen
