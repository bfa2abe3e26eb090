"""The goals by which a day's timetable is judged, as indices into its score.

Each goal is a number to minimise, and counts only where those before it tie. A case is called once its preparation has
begun, and a fixed place is first, next, last or a time of entering the room.
"""

ORDER = 0  # pairs of cases in a room whose order breaks a rule, and cases that would never get a bay
EMERGENCIES = 1  # minutes that emergencies wait
PROMISES = 2  # minutes by which fixed times are missed, and that called patients wait
SPLITS = 3  # cases that stand between two of another surgeon
URGENT = 4  # minutes that urgent cases wait, and those that are fixed next
HOURS = 5  # minutes in the room after the surgeon's own session
RETURNS = 6  # as SPLITS, but urgent and called cases count too, and so does the surgeon who is at work
COST = 7  # the times of leaving recovery, overtime, and changes to the previous plan
# Of equal plans, the one that is most like the list wins.
INVERSIONS = 8  # pairs of cases in a room that are not in the listed order
LIKENESS = 9  # the rows at the top enter soonest, and take the first rooms
GOALS = 10  # the length of a score

# The terms of COST, in minutes of one patient's time.
OVERTIME_WEIGHT = 3  # for a minute of a room's overtime
NEW_TIME = 30  # for a case that enters at another time than in the previous plan
NEW_ORDER = 60  # for two cases of a room that change their order
NEW_ROOM = 60  # for a case that gets another room
