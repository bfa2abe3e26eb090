"""A day's optimum by a CP-SAT model that shares nothing with the product's: no urgency, and nothing has begun."""

from itertools import combinations

from ortools.sat.python import cp_model

from nwfs_lab.hospital.suite import Day

HORIZON = 4000
OVERTIME_WEIGHT = 3


# It is one piece, so that it can be read from top to bottom beside the rules.
def optimum(day: Day, seconds: float) -> tuple[int, bool]:  # noqa: C901, PLR0912
    """The least sum of the times of leaving recovery, plus three times the overtime; and whether it is proved."""
    model, cases, turnover = cp_model.CpModel(), day.cases, int(day.turnover)
    entry = {case: model.new_int_var(int(day.rooms[0].start), HORIZON, "") for case in cases}
    is_in = {(case, room): model.new_bool_var("") for case in cases for room in case.rooms}
    for case in cases:
        model.add_exactly_one(is_in[case, room] for room in case.rooms)
        if case.time is not None:
            model.add(entry[case] == int(case.time))
    overtime = []
    for room in day.rooms:
        here = [case for case in cases if room.name in case.rooms]
        overtime.append(model.new_int_var(0, HORIZON, ""))
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(entry[c], int(c.in_room) + turnover, is_in[c, room.name], "")
            for c in here
        )
        for case in here:
            leaves = entry[case] + int(case.in_room)
            model.add(overtime[-1] >= leaves - int(room.end)).only_enforce_if(is_in[case, room.name])
        # Of two blocks in a room, all of one come before all of the other.
        blocks = {
            case.surgeon or case.name: [c for c in here if (c.surgeon or c.name) == (case.surgeon or case.name)]
            for case in here
        }
        for one, other in combinations(blocks.values(), 2):
            is_first = model.new_bool_var("")
            for a in one:
                for b in other:
                    both = is_in[a, room.name], is_in[b, room.name]
                    if b.fixed == "first" or a.fixed == "last":
                        model.add(is_first == 0).only_enforce_if(*both)
                    if a.fixed == "first" or b.fixed == "last":
                        model.add(is_first == 1).only_enforce_if(*both)
                    model.add(entry[a] + int(a.in_room) + turnover <= entry[b]).only_enforce_if(is_first, *both)
                    model.add(entry[b] + int(b.in_room) + turnover <= entry[a]).only_enforce_if(~is_first, *both)
        for a in here:
            for b in here:
                if a != b and (a.fixed == "first" or b.fixed == "last"):
                    model.add(entry[a] < entry[b]).only_enforce_if(is_in[a, room.name], is_in[b, room.name])
    for surgeon in sorted({case.surgeon for case in cases} - {""}):
        surgeons_cases = [case for case in cases if case.surgeon == surgeon]
        model.add_no_overlap(model.new_fixed_size_interval_var(entry[c], int(c.in_room), "") for c in surgeons_cases)
    bays = [model.new_fixed_size_interval_var(entry[c] - int(c.preparation), int(c.preparation), "") for c in cases]
    beds = [model.new_fixed_size_interval_var(entry[c] + int(c.in_room), int(c.recovery), "") for c in cases]
    for stays, size in ((bays, day.bays), (beds, day.beds)):
        if size:
            model.add_cumulative(stays, [1] * len(stays), size)
    model.minimize(sum(entry[c] + int(c.in_room + c.recovery) for c in cases) + OVERTIME_WEIGHT * sum(overtime))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, seconds
    status = solver.solve(model)
    return round(solver.objective_value), status == cp_model.OPTIMAL
