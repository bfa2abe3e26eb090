"""The random moves of the search for a day's timetable. Each changes `solution` in place.

A solution has three rows. LIST holds all cases in the order in which they get surgeons, bays and beds, and gives each
room's order. By case, ROOM holds its room, and HOLD a time before which it may not enter, or NEVER. A position is an
index into LIST, and a rank is one among a room's cases. A block is a surgeon's cases that should stay together.

`draws` are random numbers from 0 to 1, and `positions` is space to work in. A move returns whether it has made a
solution that is worth trying.
"""

from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, DayArrays
from nwfs_lab.hospital.suite.scheduler.serial import HOLD, LIST, ROOM
from nwfs_lab.support import Floats, Ints, inline_kernel, lean_kernel

DRAWS = 5  # random numbers for one move: its case, its kind, and three for the move itself


@lean_kernel
def _positions_in(solution: Ints, room: int, positions: Ints) -> int:
    """Fill the start of `positions` with the positions of a room's cases in the list, and return their number."""
    count = 0
    for position in range(solution.shape[1]):
        if solution[ROOM, solution[LIST, position]] == room:
            positions[count] = position
            count += 1
    return count


@lean_kernel
def _position_of(solution: Ints, j: int) -> int:
    """Return the position of case j in the list."""
    position = 0
    while solution[LIST, position] != j:
        position += 1
    return position


@inline_kernel
def _swap(solution: Ints, position: int, other: int) -> None:
    """Swap the cases at two positions of the list."""
    solution[LIST, position], solution[LIST, other] = solution[LIST, other], solution[LIST, position]


@lean_kernel
def _shift(solution: Ints, position: int, target: int) -> None:
    """Move the case at `position` of the list to `target`. Those between move up by one."""
    step = 1 if target > position else -1
    for passed in range(position, target, step):
        _swap(solution, passed, passed + step)


@lean_kernel
def _reorder_room(arrays: DayArrays, solution: Ints, j: int, draws: Floats, positions: Ints) -> bool:
    """Swap two cases of j's room, or let two neighbouring runs of its cases change places.

    The runs are often widened to take whole blocks. Return False if the room has only one case.
    """
    count = _positions_in(solution, solution[ROOM, j], positions)
    if count < 2:
        return False
    first, last = int(draws[2] * count), int(draws[3] * (count - 1))
    if last >= first:
        last += 1
    first, last = min(first, last), max(first, last)
    for rank in range(first, count):
        # These cases get other times, so a hold for a bed or a bay has lost its point.
        k = solution[LIST, positions[rank]]
        if solution[HOLD, k] != arrays.previous_entry[k]:
            solution[HOLD, k] = NEVER
    if draws[4] < 0.3:
        _swap(solution, positions[first], positions[last])
        return True
    further_draw = draws[4] * 97 % 1
    middle = first + 1 + int(further_draw * (last - first))  # where the second run begins
    if draws[4] < 0.65:
        while first > 0 and _are_mates(arrays, solution, positions[first - 1], positions[first]):
            first -= 1
        while last < count - 1 and _are_mates(arrays, solution, positions[last], positions[last + 1]):
            last += 1
    # Each pass takes the case at the front to the back.
    for _ in range(middle - first):
        for rank in range(first, last):
            _swap(solution, positions[rank], positions[rank + 1])
    return True


@inline_kernel
def _are_mates(arrays: DayArrays, solution: Ints, position: int, other: int) -> bool:
    """Return whether the cases at two positions of the list belong to one block."""
    return bool(arrays.block[solution[LIST, position]] == arrays.block[solution[LIST, other]] != NONE)


@lean_kernel
def _change_turn(arrays: DayArrays, solution: Ints, j: int, draws: Floats) -> bool:
    """Move j along the list, by a random distance or past a case that its surgeon has in another room.

    The cases of its own room that it meets go with it, so no room's order changes.
    """
    n, room = solution.shape[1], solution[ROOM, j]
    position = _position_of(solution, j)
    target = position + int((2 * draws[2] - 1) * (n + 1) * draws[3])
    mate = arrays.surgeons_cases[j, int(draws[2] * arrays.surgeons_cases.shape[1])]
    if draws[4] < 0.5 and mate != NONE and solution[ROOM, mate] != room:
        target = _position_of(solution, mate)
    target = min(max(target, 0), n - 1)
    if target == position:
        return False
    step = 1 if target > position else -1
    for passed in range(target, position - step, -step):
        if solution[ROOM, solution[LIST, passed]] == room:
            _shift(solution, passed, target)
            target -= step
    return True


@lean_kernel
def _change_room(arrays: DayArrays, solution: Ints, j: int, draws: Floats, positions: Ints) -> bool:
    """Give j another of its rooms: in exchange for a case there, alone, or with the others of its block."""
    home = solution[ROOM, j]
    room = arrays.choices[j, int(draws[2] * arrays.choice_counts[j])]
    if room == home:
        return False
    position = _position_of(solution, j)
    count = _positions_in(solution, room, positions)
    solution[ROOM, j] = room
    if count == 0:
        return True
    if draws[4] < 0.4:
        for step in range(count):
            other = positions[(int(draws[3] * count) + step) % count]
            if arrays.opens[solution[LIST, other], home] < -NEVER:  # that case may use j's room
                solution[ROOM, solution[LIST, other]] = home
                _swap(solution, position, other)
                return True
    # Give j a random rank in its new room, by the shortest shift along the list.
    rank = int(draws[3] * (count + 1))
    earliest, latest = 0, solution.shape[1] - 1
    if rank > 0:
        ahead = positions[rank - 1]
        earliest = ahead + 1 if ahead < position else ahead
    if rank < count:
        behind = positions[rank]
        latest = behind - 1 if behind > position else behind
    _shift(solution, position, min(max(position, earliest), latest))
    if draws[4] > 0.75 and arrays.block[j] != NONE:
        for k in range(solution.shape[1]):
            if arrays.block[k] == arrays.block[j] and solution[ROOM, k] == home and arrays.opens[k, room] < -NEVER:
                solution[ROOM, k] = room
                of_k, of_j = _position_of(solution, k), _position_of(solution, j)
                _shift(solution, of_k, of_j + 1 if of_k > of_j else of_j)  # to just behind j
    return True


@lean_kernel
def _change_hold(arrays: DayArrays, solution: Ints, j: int, draws: Floats, entry: Floats) -> bool:
    """Hold j back so that it can take over the bay or the bed of a random other case, or drop its hold.

    `entry` has the cases' present times. A new hold is worth trying only if it delays j, by less than j's time in the
    room.
    """
    if solution[HOLD, j] != NEVER and draws[4] < 0.8:
        solution[HOLD, j] = NEVER
        return True
    k = int(draws[2] * len(entry))
    hold = entry[k] + arrays.in_bay[j]
    if arrays.bays == 0 or (arrays.beds and draws[3] < 0.6):
        hold = entry[k] + arrays.in_room[k] + arrays.recovery[k] - arrays.in_room[j]
    solution[HOLD, j] = int(hold)
    return bool(k != j and entry[j] < hold < entry[j] + arrays.in_room[j])


@lean_kernel
def _keep_or_free(arrays: DayArrays, solution: Ints, j: int, draws: Floats) -> bool:
    """Hold j to its time in the previous plan if it has no hold, and otherwise drop its hold.

    Half of the time, do the same with the cases behind it in its room.
    """
    keeps = solution[HOLD, j] == NEVER
    position = _position_of(solution, j)
    stop = solution.shape[1] if draws[2] < 0.5 else position + 1
    for later in range(position, stop):
        k = solution[LIST, later]
        if solution[ROOM, k] == solution[ROOM, j]:
            solution[HOLD, k] = arrays.previous_entry[k] if keeps else NEVER
    return True


@lean_kernel
def move(arrays: DayArrays, solution: Ints, draws: Floats, entry: Floats, positions: Ints, dispatches: bool) -> bool:
    """Change `solution` by one random move of a random case, and return whether the result is worth trying.

    After False, the solution may have been changed all the same. `entry` has the cases' present times. If the timing
    `dispatches`, it shares out surgeons, bays and beds by itself, so no move tries to.
    """
    j = int(draws[0] * solution.shape[1])
    choice = draws[1]
    further_draw = choice * 101 % 1
    has_pools = arrays.bays > 0 or arrays.beds > 0
    if arrays.choice_counts[j] > 1 and further_draw < 0.7:
        return _change_room(arrays, solution, j, draws, positions)
    if dispatches and (choice <= 0.75 or arrays.previous_entry[j] == NEVER):
        return _reorder_room(arrays, solution, j, draws, positions)
    if choice < 0.25 and (has_pools or arrays.surgeons_cases[j, 0] != NONE) and len(arrays.ends) > 1:
        return _change_turn(arrays, solution, j, draws)
    if choice > 0.75 and arrays.previous_entry[j] != NEVER:
        return _keep_or_free(arrays, solution, j, draws)
    if 0.25 < choice < 0.4 and has_pools:
        return _change_hold(arrays, solution, j, draws, entry)
    return _reorder_room(arrays, solution, j, draws, positions)
