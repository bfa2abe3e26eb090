"""A new plan starts from where the previous one has come to."""

from pathlib import Path

import pytest

from plant_runs import case, planned, refused, rows_of, sheets_of, starts

PREVIOUS = ("--previous", "first.xlsx", "--now")


@pytest.fixture
def sheets(capsys):
    """Nut runs from 06:00 to 07:00, the clean until 09:00, and then two plain orders, which are cooled after mixing."""
    sheets = sheets_of(
        orders="order,product,due,status,started / N,nut,2026-03-02 07:30,, / P,plain,2026-03-02 10:30,, / "
        "Q,plain,2026-03-02 18:00,,",
        routings="product,step,stage,minutes / nut,1,Mix,60 / nut,2,Cool,30 / plain,1,Mix,60 / plain,2,Cool,30",
        machines="machine,stage / Mixer,Mix / Cooler,Cool",
        changeovers="stage,from,to,minutes / Mix,nut,plain,120",
    )
    first = starts(planned(capsys, sheets, to="first.xlsx"))
    assert [first[job, 1] for job in "NPQ"] == ["02 06:00", "02 09:00", "02 10:00"]
    return sheets


def rush(sheets, product, due):
    sheets["orders"].append({"order": "R", "product": product, "due": f"2026-03-02 {due}"})


def test_with_no_news_nothing_moves_and_a_changeover_that_has_begun_goes_on(capsys, sheets):
    facts = planned(capsys, sheets, *PREVIOUS, "2026-03-02 08:00")
    assert (facts["moved"], facts["value"], starts(facts)["P", 1]) == ([], 0, "02 09:00")


def test_a_rush_order_moves_others_only_where_that_pays(capsys, sheets):
    rush(sheets, "plain", "14:00")
    assert planned(capsys, sheets, *PREVIOUS, "2026-03-02 08:00")["moved"] == []
    sheets["orders"][-1]["due"] = "2026-03-02 11:30"
    facts = planned(capsys, sheets, *PREVIOUS, "2026-03-02 08:00")
    assert (facts["moved"], facts["value"], starts(facts)["R", 1]) == (["Q"], 0, "02 10:00")
    facts = planned(capsys, sheets, *PREVIOUS, "2026-03-02 08:00", "--freeze", "120", "--heuristic", "exact")
    assert (facts["moved"], facts["value"], facts["optimal"]) == ([], 60, True)


def test_a_done_order_goes_and_its_clean_stays_even_a_plan_later(capsys, sheets):
    sheets["orders"][0]["status"] = "done"
    sheets["orders"][1]["status"] = "cancelled"
    sheets["orders"][2] |= {"release": "2026-03-02 16:00"}
    assert "write a .xlsx file" in planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:50")["said"]
    assert [(row["job"], row["changeover_at"][11:]) for row in rows_of("plan.csv")] == [("Q", "14:00"), ("Q", "")]
    planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:50", to="second.xlsx")
    sheets["orders"] = sheets["orders"][2:]
    rush(sheets, "plain", "12:00")
    assert (
        starts(planned(capsys, sheets, "--previous", "second.xlsx", "--now", "2026-03-02 11:00"))["R", 1] == "02 13:00"
    )


def test_an_order_that_is_done_ahead_of_its_turn_still_needs_its_clean(capsys, sheets):
    sheets["orders"][0] |= {"due": "2026-03-03 00:00", "release": "2026-03-02 12:00"}
    planned(capsys, sheets, to="first.xlsx")
    sheets["orders"][0]["status"], sheets["orders"][1]["status"] = "done", "done"
    assert starts(planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:59"))["Q", 1] == "02 08:59"


def test_a_late_start_shifts_the_order_and_what_follows(capsys, sheets):
    sheets["orders"][0]["started"] = "2026-03-02 06:20"
    facts = planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:30", "--freeze", "60")
    assert [starts(facts)[key] for key in (("N", 1), ("N", 2), ("P", 1))] == ["02 06:20", "02 07:20", "02 09:20"]
    assert facts["moved"][0] == "N"
    assert 'Order "P" on Mixer leaves no room' in refused(
        capsys, sheets, *PREVIOUS, "2026-03-02 06:30", "--freeze", "200"
    )


def test_an_order_that_has_not_started_is_planned_again(capsys, sheets):
    sheets["orders"][0]["status"] = "not started"
    assert min(starts(planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:30")).values()) == "02 06:30"


def test_two_orders_are_never_taken_to_share_a_machine(capsys, sheets):
    sheets["orders"][1]["started"] = "2026-03-02 09:30"
    assert 'orders "P" and "Q" would have been on Mixer at once' in refused(
        capsys, sheets, *PREVIOUS, "2026-03-02 10:10"
    )
    sheets["orders"][2]["status"] = "not started"
    assert starts(planned(capsys, sheets, *PREVIOUS, "2026-03-02 10:10"))["Q", 1] == "02 10:30"


def test_an_order_that_is_under_way_must_be_listed(capsys, sheets):
    del sheets["orders"][0]
    assert 'lacks order "N", which the previous plan has under way' in refused(
        capsys, sheets, *PREVIOUS, "2026-03-02 06:30"
    )


def test_a_breakdown_that_an_order_cannot_wait_for_is_refused(capsys, sheets):
    sheets["stops"] = [{"machine": "Cooler", "from": "2026-03-02 06:30", "to": "2026-03-02 08:00"}]
    assert 'order "N" cannot follow' in refused(capsys, sheets, *PREVIOUS, "2026-03-02 06:30")
    sheets["routings"][0]["max_wait"] = "60"
    assert starts(planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:30"))["N", 2] == "02 08:00"


def test_an_interrupted_step_is_done_again_and_its_clean_is_not_forgotten(capsys, sheets):
    sheets["stops"] = [{"machine": "Mixer", "from": "2026-03-02 06:30", "to": "2026-03-02 07:00"}]
    assert "give it the status interrupted" in planned(capsys, sheets, *PREVIOUS, "2026-03-02 07:10")["said"]
    sheets["orders"][0] |= {"status": "interrupted", "due": "2026-03-09"}
    sheets["orders"][1]["due"] = "2026-03-02 08:00"
    found = starts(planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:40"))
    assert found["P", 1] == "02 09:00" < found["N", 1]


def test_an_interrupted_order_keeps_its_finished_steps_in_later_plans_too(capsys, sheets):
    sheets["stops"] = [{"machine": "Cooler", "from": "2026-03-02 07:10", "to": "2026-03-02 09:30"}]
    sheets["orders"][0]["status"] = "interrupted"
    found = starts(planned(capsys, sheets, *PREVIOUS, "2026-03-02 07:45", to="second.xlsx"))
    assert (found["N", 1], found["N", 2]) == ("02 06:00", "02 09:30")
    for status in ("interrupted", ""):
        sheets["orders"][0]["status"] = status
        assert starts(planned(capsys, sheets, "--previous", "second.xlsx", "--now", "2026-03-02 08:30")) == found


def test_a_new_quantity_lengthens_the_step_that_is_running(capsys):
    sheets = sheets_of(
        orders="order,product,quantity / 1,A,1000",
        routings="product,step,stage,per_hour / A,1,Mix,1000 / A,2,Fill,1000",
        machines="machine,stage / Mixer,Mix / Filler,Fill",
    )
    planned(capsys, sheets, to="first.xlsx")
    sheets["orders"][0]["quantity"] = "3000"
    facts = planned(capsys, sheets, *PREVIOUS, "2026-03-02 06:10", "--freeze", "120")
    assert (facts["makespan"], facts["moved"]) == (360, ["1"])


def test_the_true_start_of_a_done_order_tells_what_ran_last(capsys, sheets):
    sheets["orders"][0] |= {"status": "done", "started": "2026-03-02 12:00"}
    sheets["orders"].append({"order": "X", "product": "nut", "status": "done", "started": "2026-03-02 13:00"})
    rush(sheets, "plain", "15:00")
    facts = planned(capsys, sheets, *PREVIOUS, "2026-03-02 14:00")
    assert starts(facts)["R", 1] == "02 16:00" and 'which machines "X" ran on' in facts["said"]


def test_the_floor_is_told_of_a_changeover_that_is_broken_off_and_of_a_machine_that_is_gone(capsys, sheets):
    rush(sheets, "nut", "09:30")
    sheets["orders"][1]["due"] = "2026-03-09"
    sheets["orders"][0]["status"], sheets["machines"][1]["machine"] = "done", "Tunnel"
    planned(capsys, sheets, *PREVIOUS, "2026-03-02 08:00", "--page", "plan.html")
    page = Path("plan.html").read_text()
    assert "On Mixer, break off the changeover to plain" in page and "lacks &#34;Cooler&#34;" in page


def test_a_plan_in_which_all_has_begun_stays(capsys, sheets):
    for heuristic in ("ils", "exact", "neh"):
        facts = planned(capsys, sheets, *PREVIOUS, "2026-03-03 06:00", "--heuristic", heuristic)
        assert (facts["moved"], facts["makespan"]) == ([], 330)


def test_an_order_that_began_before_any_plan_holds_its_machine(capsys):
    sheets = case("dairy_day")
    sheets["orders"][0]["started"] = "2026-03-02 06:00"
    facts = planned(capsys, sheets, "--start", "2026-03-02 06:30")
    assert "taken to have gone to Pasteuriser" in facts["said"]
    first, second, *_ = sorted(start for (_, step), start in starts(facts).items() if step == 10)
    assert first == "02 06:00" and second >= "02 07:14"


def test_the_hour_that_comes_twice_is_read_back_as_it_was_written(capsys):
    sheets = sheets_of(
        orders="order,product / =1,A / -2,A / 007,A / 4,A / 5,A",
        routings="product,step,stage,minutes / A,1,Melt,40",
        machines="machine,stage / Furnace,Melt",
    )
    flags = ("--start", "2026-10-25 01:00", "--zone", "Europe/Berlin")
    planned(capsys, sheets, *flags, to="first.csv")
    facts = planned(capsys, sheets, *flags, "--previous", "first.csv", "--now", "2026-10-25 04:00")
    assert (facts["moved"], facts["makespan"]) == ([], 200)
    assert Path("plan.csv").read_text() == Path("first.csv").read_text()
