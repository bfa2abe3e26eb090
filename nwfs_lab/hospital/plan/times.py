"""Minutes from the day's midnight, written so that another day is never taken for this one."""

DAY = 24 * 60


def on_the_clock(minutes: float) -> str:
    """For people: 01:30 +1."""
    days, minute = divmod(round(minutes), DAY)
    return f"{minute // 60:02}:{minute % 60:02}" + f" {days:+}" * bool(days)


def running(minutes: float) -> str:
    """For tables, where it stays HH:MM and sorts: 25:30."""
    whole = round(minutes)
    return f"{whole // 60:02}:{whole % 60:02}" if whole >= 0 else on_the_clock(whole)
