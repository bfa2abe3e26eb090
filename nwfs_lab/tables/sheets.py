"""Which of a file's tables to read."""

from collections.abc import Callable
from itertools import chain, islice

from nwfs_lab.support import coded, listed, unknown
from nwfs_lab.tables.grid import Grid, Row, key, option

_HEAD_ROWS = 200


def chosen_sheets(grids: list[Grid], wanted: object, fit: Callable[[Grid, list[Row]], int]) -> list[Grid]:
    """The sheets that `wanted` names, else the first of those whose first rows fit best.

    A fit of 0 says that a sheet holds nothing of the kind, so that leaving it out needs no word.
    """
    if not grids[0].sheet:
        return grids
    text = ",".join(map(str, wanted)) if isinstance(wanted, list | tuple) else str(wanted)
    by_name = {key(grid.sheet): grid for grid in grids} | {grid.sheet: grid for grid in grids}
    every = text not in by_name and key(text) not in by_name and key(text) in ("all", "*")
    if wanted is not None and not every:
        names = [text] if text in by_name or key(text) in by_name else text.split(",")
        for name in names:
            if name not in by_name and key(name) not in by_name:
                raise unknown(f"sheet of {grids[0].file}", name, [grid.sheet for grid in grids])
        return list(dict.fromkeys(by_name.get(name) or by_name[key(name)] for name in names))
    if len(grids) == 1:
        return grids

    fits = {}
    for grid in grids:
        head = list(islice(grid.rows, _HEAD_ROWS))
        grid.rows = chain(head, grid.rows)
        fits[grid] = (fit(grid, head), grid.visible, bool(head))
    best = max(fits.values())
    chosen = [grid for grid in grids if fits[grid] == best][: None if every else 1]
    if others := [f'"{grid.sheet}"' for grid in grids if fits[grid][0] and grid not in chosen]:
        remedy = f"Name those to read with {option('sheet', 'NAME,NAME')}" + ", or give --sheet all" * (not every)
        read = listed(f'"{grid.sheet}"' for grid in chosen)
        chosen[0].warnings.append(
            coded("sheets", f"{chosen[0].file}: of its sheets, {read} was read, but not {listed(others)}. {remedy}.")
        )
    return chosen
