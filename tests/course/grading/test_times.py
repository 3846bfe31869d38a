"""When work was handed in, by each platform's own record. Nothing is run here."""

from datetime import UTC, datetime, timedelta, timezone

import pytest

from qtlib.course.grading.intake.times import HandedIn, handed_in
from tests.course.grading.intake import taken_in
from tests.course.tiny import NAME

FILE = f"{NAME}.ipynb"
WHEN = datetime(2026, 10, 5, 21, 15)
WORKSHEET = """\
Identifier,Full name,Grade,Last modified (submission),Last modified (grade)
Participant 11,Ada Quill,,"Monday, 5 October 2026, 9:15 PM","Friday, 9 October 2026, 8:00 AM"
Participant 12,Bo Marsh,,-,-
"""
GERMAN = """\
ID,Vollständiger Name,Status,Bewertung,Bestwertung,Zuletzt geändert (Abgabe),\
Zuletzt geändert (Bewertung)
Teilnehmer/in11,Ada Quill,Abgegeben,,20,"Montag, 5. Oktober 2026, 21:15",\
"Freitag, 9. Oktober 2026, 08:00"
"""


@pytest.mark.parametrize(
    "text",
    [
        "Monday, 5 October 2026, 9:15 PM",
        "Monday, October 5, 2026 9:15:00 p.m.",
        "Oct 5, 2026 9:15pm",
        "Montag, 5. Oktober 2026, 21:15",
        "lundi 5 octobre 2026, 21:15",
        "lunes, 5 de octubre de 2026, 9:15 p. m.",
        "segunda-feira, 5 out. 2026, 21:15",
        "dilluns, 5 d\u2019octubre 2026, 21:15",
        "maanantaina 5. lokakuuta 2026, 21.15",
        "2026. október 5., hétfő, 21:15",
        "понедельник, 5 октября 2026, 21:15",
        "2026年 10月 5日(月曜日) 21:15",
        "2026年10月5日 星期一 下午 9:15",
        "2026-10-05T21:15:00",
        "05.10.2026 21:15",
    ],
)
def test_a_time_is_read_in_any_language(text):
    assert HandedIn.read(text, "it") == HandedIn(WHEN, "it")


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("Oct 5, 2026 12:05 AM", datetime(2026, 10, 5, 0, 5)),
        ("Oct 5, 2026 12:05 PM", datetime(2026, 10, 5, 12, 5)),
        ("5 Oct 2026 5pm", datetime(2026, 10, 5, 17)),
        ("2026-10-05 at 12 a.m.", datetime(2026, 10, 5)),
        ("5.10.2026 17 Uhr", datetime(2026, 10, 5, 17)),
        ("noon, 5 October 2026", datetime(2026, 10, 5, 12)),
        ("2026-10-31 24:00", datetime(2026, 11, 1)),
        ("2026-10-05 21:15 utc", WHEN.replace(tzinfo=UTC)),
        ("2026-10-05 21:15 UTC+2", WHEN.replace(tzinfo=timezone(timedelta(hours=2)))),
        ("2026-10-05 21:15 GMT+5:30", WHEN.replace(tzinfo=timezone(timedelta(hours=5.5)))),
        ("10/25/2026 21:15", datetime(2026, 10, 25, 21, 15)),
        ("2026-10-05 21:15:00.5 UTC", WHEN.replace(tzinfo=UTC)),
        ("2026-10-05T21:15:00Z", WHEN.replace(tzinfo=UTC)),
        ("2026-10-05 21:15:00.0 -07:00", WHEN.replace(tzinfo=timezone(-timedelta(hours=7)))),
        ("5 October 2026 21:15:00 o'clock IST", WHEN),
    ],
)
def test_a_time_has_a_zone_only_if_one_is_certain(text, time):
    found = HandedIn.read(text, "it").time
    assert found == time and found.utcoffset() == time.utcoffset()


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("05/10/2026 21:15", "two ways"),
        ("5 listopada 2026 21:15", "two ways"),  # October in Croatian, and November in Polish
        ("5 October 2026", "cannot be read"),
        ("5 October 21:15", "cannot be read"),
        ("5 October 2026 9:15 in the evening", "cannot be read"),
        ("5 October 2026 9:15 AM PM", "cannot be read"),
        ("31 September 2026 21:15", "cannot be read"),
        ("2026-10-05 21:15 +99:00", "cannot be read"),
        ("2026-10-05 17:00-18:00", "cannot be read"),
        ("2026-10-05 17:00-18", "cannot be read"),
        ("2026-10-05 24:01", "cannot be read"),
        ("2026-10-05 5", "cannot be read"),
        ("2026-10-05 midnight", "cannot be read"),  # its start, or its end?
        ("", "cannot be read"),
    ],
)
def test_a_doubtful_time_is_none(text, why):
    found = HandedIn.read(text, "it")
    assert found.time is None and why in found.source and text in found.source


@pytest.fixture
def times(tmp_path, work):
    def times(entries, sheet=""):
        found = taken_in(tmp_path, work, entries, sheet)
        return [handed_in(submission, match) for _, submission, match in found]

    return times


def test_the_time_is_that_of_the_attempt_that_counts(times, work):
    ada = "4101-77001 - Ada Quill - Oct"
    entries = {
        f"{ada} 4, 2026 900 AM/{FILE}": "first",
        f"{ada} 5, 2026 915 PM/{FILE}": "second",
        f"{ada} 6, 2026 900 AM/{FILE}": work(),
    }
    assert times(entries) == [HandedIn(WHEN, "Brightspace's folder name")]


def test_blackboards_receipt_comes_before_its_file_name(times):
    receipt = "Name: Made Up (a)\nAssignment: HW\nDate Submitted: {}\n"
    entries = {
        f"HW_a_attempt_2026-10-05-20-00-00_{FILE}": "a",
        "HW_a_attempt_2026-10-05-20-00-00.txt": receipt.format(
            "Monday, October 5, 2026 9:15:00 PM EDT"
        ).encode(),
        f"HW_b_attempt_2026-10-05-21-15-00_{FILE}": "b",
        "HW_b_attempt_2026-10-05-21-15-00.txt": receipt.format("?").encode(),
    }
    assert times(entries) == [
        HandedIn(WHEN, "Blackboard's receipt, in EDT"),
        HandedIn(WHEN, "Blackboard's file name"),
    ]


def test_gradescope(times):
    metadata = """\
submission_801:
  :submitters:
  - :name: Ada Quill
  :created_at: 2026-10-05 14:15:00.123456000 -07:00
  :history:
  - :created_at: 2026-10-01 09:00:00.000000000 -07:00
submission_802:
  :submitters:
  - :name: Bo Marsh
"""
    entries = {f"submission_80{i}/{FILE}": "a" for i in (1, 2)}
    ada, bo = times(entries | {"submission_metadata.yml": metadata.encode()})
    assert ada.time == WHEN.replace(tzinfo=UTC) and bo.time is None


@pytest.mark.parametrize("sheet", [WORKSHEET, GERMAN], ids=["en", "de"])
def test_moodles_time_is_in_its_worksheet_and_only_for_its_own_files(times, sheet):
    entries = {f"Ada Quill_11_assignsubmission_file/{FILE}": "a"}
    assert times(entries, sheet) == [HandedIn(WHEN, "Moodle's worksheet")]
    assert "--sheet" in times(entries)[0].source
    assert times({"Ada Quill.ipynb": "sent by mail"}, sheet) == [HandedIn()]


def test_a_worksheet_from_before_the_submission_has_no_time(times):
    [found] = times({f"Bo Marsh_12_assignsubmission_file/{FILE}": "a"}, WORKSHEET)
    assert found.time is None and "download that again" in found.source


def test_canvas_says_only_whether_it_is_late(times):
    found = times({f"ada_LATE_11_9001_{FILE}": "a", f"bo_12_9002_{FILE}": "b"})
    assert [(one.time, one.late) for one in found] == [(None, True), (None, False)]


def test_only_nbgraders_own_stamp_counts(times):
    stamp = b"2026-10-05 21:15:00.000001 UTC"
    entries = {
        f"ada/{NAME}/{FILE}": "a",
        f"ada/{NAME}/timestamp.txt": stamp,
        f"bo/{NAME}/{FILE}": "b",
        "bo/06_other/timestamp.txt": stamp,
        f"cy_13_assignsubmission_file/{FILE}": "c",
        "cy_13_assignsubmission_file/timestamp.txt": stamp,
    }
    assert [one.time for one in times(entries)] == [WHEN.replace(tzinfo=UTC), None, None]
