"""Random changes to a solution. `draws` are numbers from 0 to 1, and `entry` is from the solution's timetable."""

from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, DayArrays
from nwfs_lab.hospital.suite.scheduler.serial import HOLD, LIST, ROOM
from nwfs_lab.support import Floats, Ints, inline_kernel, lean_kernel

DRAWS = 5  # for one move


@lean_kernel
def _positions_in(solution: Ints, room: int, positions: Ints) -> int:
    """Fill `positions` with those of a room's cases in the list, and count them."""
    count = 0
    for position in range(solution.shape[1]):
        if solution[ROOM, solution[LIST, position]] == room:
            positions[count] = position
            count += 1
    return count


@lean_kernel
def _position_of(solution: Ints, j: int) -> int:
    position = 0
    while solution[LIST, position] != j:
        position += 1
    return position


@inline_kernel
def _swap(solution: Ints, position: int, other: int) -> None:
    solution[LIST, position], solution[LIST, other] = solution[LIST, other], solution[LIST, position]


@lean_kernel
def _shift(solution: Ints, position: int, target: int) -> None:
    step = 1 if target > position else -1
    for passed in range(position, target, step):
        _swap(solution, passed, passed + step)


@lean_kernel
def _reorder_room(arrays: DayArrays, solution: Ints, j: int, draws: Floats, positions: Ints) -> bool:
    """Swap two cases of j's room, or let two neighbouring runs change places. Runs often take whole blocks."""
    count = _positions_in(solution, solution[ROOM, j], positions)
    if count < 2:
        return False
    first, last = int(draws[2] * count), int(draws[3] * (count - 1))
    last += last >= first
    first, last = min(first, last), max(first, last)
    for rank in range(first, count):
        # A hold was for a bed or a bay at the time that the case had.
        k = solution[LIST, positions[rank]]
        if solution[HOLD, k] != arrays.previous_entry[k]:
            solution[HOLD, k] = NEVER
    if draws[4] < 0.3:
        _swap(solution, positions[first], positions[last])
        return True
    middle = first + 1 + int((draws[4] * 97 % 1) * (last - first))  # where the second run begins
    if draws[4] < 0.65:
        while first > 0 and _are_mates(arrays, solution, positions[first - 1], positions[first]):
            first -= 1
        while last < count - 1 and _are_mates(arrays, solution, positions[last], positions[last + 1]):
            last += 1
    for _ in range(middle - first):
        for rank in range(first, last):
            _swap(solution, positions[rank], positions[rank + 1])
    return True


@inline_kernel
def _are_mates(arrays: DayArrays, solution: Ints, position: int, other: int) -> bool:
    return bool(arrays.block[solution[LIST, position]] == arrays.block[solution[LIST, other]] != NONE)


@lean_kernel
def _change_turn(arrays: DayArrays, solution: Ints, j: int, draws: Floats) -> bool:
    """Move j along the list, past a case of its surgeon or some way. Those of its room that it meets go with it."""
    n, position, room = solution.shape[1], _position_of(solution, j), solution[ROOM, j]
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
    """Give j another room: in exchange for a case there, alone, or with the others of its block."""
    home, room = solution[ROOM, j], arrays.choices[j, int(draws[2] * arrays.choice_counts[j])]
    if room == home:
        return False
    position, count = _position_of(solution, j), _positions_in(solution, room, positions)
    solution[ROOM, j] = room
    if count == 0:
        return True
    if draws[4] < 0.4:
        for step in range(count):
            other = positions[(int(draws[3] * count) + step) % count]
            if arrays.opens[solution[LIST, other], home] < -NEVER:
                solution[ROOM, solution[LIST, other]] = home
                _swap(solution, position, other)
                return True
    rank = int(draws[3] * (count + 1))
    earliest = positions[rank - 1] + (positions[rank - 1] < position) if rank else 0
    latest = positions[rank] - (positions[rank] > position) if rank < count else solution.shape[1] - 1
    _shift(solution, position, min(max(position, earliest), latest))
    if draws[4] > 0.75 and arrays.block[j] != NONE:
        for k in range(solution.shape[1]):
            if arrays.block[k] == arrays.block[j] and solution[ROOM, k] == home and arrays.opens[k, room] < -NEVER:
                solution[ROOM, k] = room
                position, target = _position_of(solution, k), _position_of(solution, j)
                _shift(solution, position, target + (position > target))
    return True


@lean_kernel
def _change_hold(arrays: DayArrays, solution: Ints, j: int, draws: Floats, entry: Floats) -> bool:
    """Hold j back until another case has left its bay or its bed, or let it go."""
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
    """Hold j to its time in the previous plan, or let it go; and perhaps those behind it in its room."""
    keeps, position = solution[HOLD, j] == NEVER, _position_of(solution, j)
    for later in range(position, solution.shape[1] if draws[2] < 0.5 else position + 1):
        k = solution[LIST, later]
        if solution[ROOM, k] == solution[ROOM, j]:
            solution[HOLD, k] = arrays.previous_entry[k] if keeps else NEVER
    return True


@lean_kernel
def move(arrays: DayArrays, solution: Ints, draws: Floats, entry: Floats, positions: Ints, dispatches: bool) -> bool:
    """False if the solution may be spoiled, and is no new one to try. `positions` is space to work in."""
    j, choice = int(draws[0] * solution.shape[1]), draws[1]
    has_pools = arrays.bays > 0 or arrays.beds > 0
    if arrays.choice_counts[j] > 1 and choice * 101 % 1 < 0.7:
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
