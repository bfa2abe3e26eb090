"""Where one instance of a file ends, and the next begins."""

from nwfs_lab.instances.lines import Lines, is_numbers, whole_numbers, words


def starts_instance(lines: Lines, lines_ahead: int) -> bool:
    """Whether a size line stands so many rows ahead, with a row below it that suits it."""
    rows = lines.peek(lines_ahead + 3)[lines_ahead:]
    sizes = whole_numbers(words(rows[0])) if rows else []
    if len(sizes) == 5:
        return sizes[2] > 10**6
    if len(sizes) == 1 and len(rows) > 1:
        rows = rows[1:]
        sizes += whole_numbers(words(rows[0]))
    if len(sizes) != 2 or len(rows) < 2 or not all(sizes):
        return False
    # A row may also be a triple, or begin with its number.
    widths = (*sizes, 2 * sizes[1], 3, sizes[0] + 1, sizes[1] + 1)
    return not is_numbers(rows[1]) or len(words(rows[1])) in widths


def ends_at(lines: Lines, lines_ahead: int) -> bool:
    """Whether an instance's numbers can end before the row that is so far ahead."""
    return not lines.widths(1, lines_ahead) or starts_instance(lines, lines_ahead)
