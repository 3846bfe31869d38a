"""The policy on late work and the file of extensions, with no notebook run."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from qtlib.cli import main
from qtlib.course import CourseError
from qtlib.course.grading import extensions, late
from qtlib.course.grading.intake.platforms import Owner
from qtlib.course.grading.intake.roster import Person, Roster
from qtlib.course.grading.intake.times import HandedIn
from qtlib.course.grading.late import Policy, moment

at = datetime.fromisoformat
YORK = "America/New_York"  # In 2026 its clocks go on on 8 March, and back on 1 November.


@pytest.mark.parametrize(
    ("due", "time", "days"),
    [
        ("2026-10-05 17:00", "2026-09-01 09:00", 0),
        ("2026-10-05 17:00", "2026-10-05 17:00", 0),
        ("2026-10-05 17:00", "2026-10-05 17:00:01", 1),
        ("2026-10-05 17:00", "2026-10-06 17:00", 1),
        ("2026-10-05 17:00", "2026-10-06 17:00:01", 2),
        ("2026-10-05", "2026-10-05 23:59:59", 0),
        ("2026-10-05", "2026-10-06 00:00", 1),
        ("2026-10-05T17:00Z", "2026-10-05 10:00-07:00", 0),
        ("2026-10-05T17:00Z", "2026-10-05 10:00:01-07:00", 1),
        ("2026-10-05 17:00 Europe/London", "2026-10-05 16:30Z", 1),
        ("2026-12-05 17:00 Europe/London", "2026-12-05 16:30Z", 0),
        (f"2026-10-05 17:00 {YORK}", "2026-10-05 17:00", 0),
        (f"2026-10-05 17:00 {YORK}", "2026-10-05 17:01", 1),
        # A day of 25 hours, and one of 23. With a fixed offset, every day has 24.
        (f"2026-10-31 17:00 {YORK}", "2026-11-01 17:00-05:00", 1),
        ("2026-10-31 17:00-04:00", "2026-11-01 17:00-05:00", 2),
        (f"2026-03-07 17:00 {YORK}", "2026-03-08 17:30-04:00", 2),
        # 01:30 comes twice.
        (f"2026-11-01 01:30 {YORK}", "2026-11-01 01:30-05:00", 0),
        (f"2026-11-01 01:30 {YORK}", "2026-11-01 01:31-05:00", 1),
    ],
)
def test_days_are_counted_as_they_begin(due, time, days):
    assert late.days_late(at(time), moment(due)) == days


def test_days_agree_with_a_calendar_on_the_wall():
    rng = random.Random(0)
    for _ in range(500):
        zone = ZoneInfo(rng.choice([YORK, "Europe/Berlin", "Australia/Lord_Howe", "Asia/Kolkata"]))
        due = datetime(2026, 1, 1, rng.randrange(5, 24), tzinfo=zone)
        due += timedelta(days=rng.randrange(365))
        time = due.astimezone(UTC) + timedelta(minutes=30 * rng.randrange(-100, 9000))
        wall = time.astimezone(zone)
        days = max(0, (wall.date() - due.date()).days + (wall.time() > due.time()))
        assert late.days_late(time, due) == days == late.days_late(wall.replace(tzinfo=None), due)


@pytest.mark.parametrize(
    ("score", "days", "off"),
    [(17, 0, 0), (17, 3, 6), (5, 3, 5), (0, 1, 0), (-1, 1, 0), (22, 20, 22)],
)
def test_a_day_costs_a_share_of_the_maximum_and_never_goes_below_zero(score, days, off):
    policy = Policy(moment("2026-10-05 12:00"), late.rate("10%/day"))
    record = HandedIn(at("2026-10-05 12:00") + timedelta(days=days))
    assert policy.judge("ann", record).penalty(score, 20) == off


@pytest.mark.parametrize(
    "text",
    [
        "2026-10-25 17:00",
        "2026-10-25T17:00:00",
        "25/10/2026 17:00",
        "10/25/2026 5:00 PM",
        "25 Oct 2026 17:00",
    ],
)
def test_a_time_may_be_written_in_any_clear_way(text):
    assert moment(text) == at("2026-10-25 17:00")


@pytest.mark.parametrize("zone", ["", "Z", "+05:30", " -0800", f" {YORK}"])
def test_what_is_shown_can_be_read_back(zone):
    time = moment(f"2026-10-25 17:00{zone}")
    assert moment(late.show(time)) == time and bool(time.tzinfo) == bool(zone)


@pytest.mark.parametrize(
    "text",
    [
        *("", "friday", "17:00", "05/10/2026 17:00", "2026-02-30", "2026-10-05 25:00", "5 Oct"),
        *("2026-10-05 17:00 IST", "2026-10-05 17:00 Europe/Atlantis", f"2026-10-05 17:00Z {YORK}"),
        "2026-10-05 17",
    ],
)
def test_a_time_in_doubt_is_refused(text):
    with pytest.raises(CourseError, match="Write it as 2026-10-05 23:59"):
        moment(text)


@pytest.mark.parametrize("text", ["10", "10%", "0.1/day", "-5%/day", "101%/day", "10%/hour"])
def test_a_penalty_in_doubt_is_refused(text):
    with pytest.raises(CourseError, match="such as 10%/day"):
        late.rate(text)


@pytest.mark.parametrize("submissions", [[], ["download.zip"]])
def test_a_due_time_without_quotes_is_told_so(submissions, capsys):
    with pytest.raises(SystemExit):
        main(["grade", "07", *submissions, "--out", "x", "--due", "2026-10-05", "17:00"])
    assert 'in quotes, as in --due "2026-10-05 17:00"' in capsys.readouterr().err


def test_no_zone_and_no_time_is_guessed_in_silence():
    def account(due, **records):
        policy = Policy(moment(due), 0.1)
        return " ".join(policy.account({n: policy.judge(n, r) for n, r in records.items()}))

    bare = HandedIn(at("2026-10-05 18:00"), "the names")
    assert f"the names fix no zone, and are taken to be times in {YORK}" in account(
        f"2026-10-05 17:00 {YORK}", ann=bare
    )
    said = account("2026-10-05 17:00", ann=bare, bo=HandedIn(None, "it has none", late=True))
    assert "on the clock of --due" in said and "Late: ann (1 day)." in said
    assert "nothing is taken off, for bo: it has none" in said and "as late: bo." in said
    assert "Check the date" in account("2025-10-05 17:00", ann=bare)
    eastern = HandedIn.read("October 5, 2026 6:00 PM EDT", "the receipt")
    said = account(f"2026-10-05 17:00 {YORK}", ann=eastern)
    assert "Late: ann (1 day)." in said and "in the receipt fix no zone" in said
    with pytest.raises(CourseError, match="times are in EDT, and --due is in UTC"):
        account("2026-10-05 21:00Z", ann=eastern)
    with pytest.raises(CourseError, match="has a zone, and --due has none"):
        account("2026-10-05 17:00", ann=HandedIn(at("2026-10-05 18:00Z")))


@pytest.mark.parametrize(("clock", "days"), [("17:00 BST", 0), ("17:00", 0), ("17:01", 1)])
def test_an_extension_in_another_zone_leaves_the_record_in_that_of_the_course(clock, days):
    abroad = {"ann": moment(f"2026-10-08 12:00 {YORK}")}
    policy = Policy(moment("2026-10-05 17:00 Europe/London"), 0.1, abroad)
    assert policy.judge("ann", HandedIn.read(f"2026-10-08 {clock}", "the sheet")).days == days


PEOPLE = [("ada", "Ada Quill"), ("bo", "Bo Marsh"), ("cy", "Cy Thorn"), ("cy2", "Cy Thorn")]
ROSTER = Roster(
    "Blackboard",
    {id: Person(id, id, name, frozenset({id, f"{id}@example.edu"})) for id, name in PEOPLE},
)


def extended(path, text, roster=ROSTER, groups=None, due="2026-10-05 17:00"):
    if text is not None:
        path.write_text(text, encoding="utf-8")
    owners = {name: Owner(name, "Blackboard", name) for name in ("ada", "cy")}
    matches = roster.match(owners, groups)
    everybody = {name: (owners[name], matches[name]) for name in owners}
    policy = extensions.applied(Policy(moment(due)), path, everybody, roster, groups or {})
    return {name: late.show(time) for name, time in policy.extensions.items()}


@pytest.mark.parametrize(
    "text",
    [
        "student,due\nada,2026-10-25 17:00\n",
        "student,due\nADA@example.edu,2026-10-25 17:00\nbo,2026-11-30\n",
        '\ufeffExtensions, week 7\n\nName;Reason;New due date\n"Quill, Ada";ill;25.10.2026 17:00\n',
        "Name,Email,Due,Extended to\nA. Q.,ada@example.edu,2026-10-05,10/25/2026 17:00\n",
    ],
)
def test_an_extension_finds_its_student(tmp_path, text):
    assert extended(tmp_path / "e.csv", text) == {"ada": "2026-10-25 17:00"}


def test_an_extension_takes_the_zone_of_the_due_time_and_a_date_its_end(tmp_path):
    book = openpyxl.Workbook()
    for row in (["student", "due"], ["ada", datetime(2026, 11, 2)]):
        book.active.append(row)
    book.save(tmp_path / "e.xlsx")
    found = extended(tmp_path / "e.xlsx", None, due=f"2026-10-05 17:00 {YORK}")
    assert found == {"ada": f"2026-11-02 23:59:59 {YORK}"}


def test_a_day_of_handing_in_needs_its_hour_only_where_that_matters(tmp_path):
    text, path = "student,due,handed in\nada,{},{}\n", tmp_path / "e.csv"
    for due, day in [("", "2026-10-05"), ("", "2026-10-06"), ("2026-10-09 12:00", "2026-10-09")]:
        with pytest.raises(CourseError, match=r"work of ada .* depends on the hour"):
            extended(path, text.format(due, day))
    assert extended(path, text.format("", "2026-10-04")) == {}
    assert extended(path, text.format("", "2026-10-05 23:59:59")) == {}
    assert extended(path, text.format("2026-10-07", "2026-10-08")) == {"ada": "2026-10-07 23:59:59"}


@pytest.mark.parametrize("roster", [ROSTER, Roster()], ids=["sheet", "no sheet"])
@pytest.mark.parametrize("who", ["bo", "team red"])
def test_a_group_has_the_latest_extension_of_its_own_or_a_members(tmp_path, roster, who):
    text = f"student,due\n{who},2026-10-09 12:00\nada,2026-10-07 12:00\nYet to send,2026-10-20\n"
    groups = {"Team Red": ["ada", "bo"], "Yet to send": ["cy2"]}
    found = extended(tmp_path / "e.csv", text, roster, groups)
    assert found == {"ada": "2026-10-09 12:00"}


@pytest.mark.parametrize(
    ("rows", "roster", "complaint"),
    [
        ("dee,2026-10-09", ROSTER, "'dee' is nobody in the class"),
        ("bo,2026-10-09", Roster(), "'bo' is nobody who handed in.*give --sheet"),
        ("Cy Thorn,2026-10-09", ROSTER, r"may be Cy Thorn \(cy\) or Cy Thorn \(cy2\)"),
        ("ada,2026-10-09\nAda Quill,2026-10-10", ROSTER, "two different times"),
        ("ada,2026-09-09", ROSTER, "ends before --due"),
        ("ada,09/10/2026", ROSTER, "in the row of ada.*save the file as .xlsx"),
        ("ada,2026-10-09 12:00Z", ROSTER, "has a zone, and --due has none"),
        ("ada,", ROSTER, "lacks a student or a time"),
        ("Quill,Ada,2026-10-09", ROSTER, "a cell with no heading"),
    ],
)
def test_an_extension_in_doubt_stops_the_command(tmp_path, rows, roster, complaint):
    with pytest.raises(CourseError, match=f"e.csv: .*{complaint}"):
        extended(tmp_path / "e.csv", f"student,due\n{rows}\n", roster)
