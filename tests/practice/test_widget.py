"""Practice brings back what was missed, and never harms the file of progress."""

import json
from pathlib import Path

import pytest

from qtlib import practice

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answer(widget, right):
    """Answer the problem on show, move on, and return its kind."""
    kind = widget.problem.kind
    widget.box.value = repr(widget.problem.answer if right else -1)
    widget.check()
    widget.ask()
    return kind


def stored():
    return json.loads(Path("practice.json").read_text())["kinds"]


def test_a_range_is_mixed_and_every_kind_comes_up():
    widget = practice.start("05-07")
    asked = [answer(widget, True) for _ in practice.kinds("05-07")]
    assert [kind[:2] for kind in asked[:6]] == ["05", "06", "07"] * 2
    assert sorted(asked) == sorted(practice.kinds("05-07"))


def test_a_missed_kind_comes_back_soon_and_in_a_later_sitting():
    widget = practice.start("01-07")
    missed = answer(widget, False)
    assert [answer(widget, True) == missed for _ in range(2)] == [False, False]
    later = practice.start("01-07")
    assert later.problem.kind == missed and later.problem.text != widget.problem.text
    assert "To come back to: 1." in later.table.value
    answer(later, True)
    assert missed not in [answer(later, True) for _ in range(10)]


def test_a_student_who_misses_everything_still_gets_variety():
    widget = practice.start("07")
    assert len({answer(widget, False) for _ in range(6)}) >= 3


def test_passing_over_problems_goes_through_the_kinds_and_counts_nothing():
    widget, seen = practice.start("07"), set()
    for _ in widget.kinds:
        seen.add(widget.problem.kind)
        widget.ask()
    assert seen == set(widget.kinds) and not Path("practice.json").exists()


def test_only_an_unaided_first_try_counts_as_right():
    widget = practice.start("07_mean_wait")
    for before in (
        widget.hint,
        widget.solve,
        lambda: (widget.box.set_trait("value", "-1"), widget.check()),
    ):
        before()
        answer(widget, True)
    assert stored()["07_mean_wait"] == dict(tried=3, right=0, streak=0, last=3)
    for _ in range(2):
        widget.box.value = "1/"
        widget.check()
        answer(widget, True)
    assert "Learnt: 1 of 1" in widget.table.value


def test_notebooks_of_one_course_share_the_file_and_lose_nothing(tmp_path, monkeypatch):
    widgets = []
    for place, lecture in (("lectures", "06"), ("exercises/07_mm1", "07")):
        (tmp_path / place).mkdir(parents=True)
        monkeypatch.chdir(tmp_path / place)
        widgets.append(practice.start(lecture))
    asked = {answer(widget, True) for widget in widgets * 2}
    monkeypatch.chdir(tmp_path)
    assert stored().keys() == asked and len(asked) == 4


def test_deleting_the_file_starts_afresh_even_with_a_notebook_open():
    widget = practice.start("07")
    answer(widget, True)
    Path("practice.json").unlink()
    assert [answer(widget, True)] == list(stored())


def test_a_file_of_version_1_opens_and_keeps_kinds_that_are_unknown():
    tally = '{"tried": 3, "right": 2, "streak": 2, "last": 3}'
    text = f'{{"version": 1, "kinds": {{"07_mean_wait": {tally}, "99_theirs": {tally}}}}}'
    Path("practice.json").write_text(text, encoding="utf-8-sig")
    widget = practice.start("07")
    assert "Learnt: 1 of" in widget.table.value
    answer(widget, True)
    assert stored()["99_theirs"] == json.loads(tally)


@pytest.mark.parametrize(
    ("content", "mode", "cause"),
    [
        (b'{"version": 1, "kinds": {', 0o644, "damaged"),
        (b"", 0o644, "damaged"),
        (b"\xff\xfe\x00", 0o644, "damaged"),
        (b"[1, 2]", 0o644, "damaged"),
        (b"[" * 100_000, 0o644, "damaged"),
        (b'{"version": 1, "kinds": {"07_mean_wait": {"tried": "3"}}}', 0o644, "damaged"),
        (b'{"version": 2, "kinds": {}}', 0o644, "later release"),
        (b'{"version": 1, "kinds": {}}', 0o444, "read-only"),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("midway", [False, True])
def test_a_bad_file_is_left_alone_and_practice_goes_on(content, mode, cause, midway):
    widget, path = practice.start("07"), Path("practice.json")
    path.write_bytes(content)
    path.chmod(mode)
    widget = widget if midway else practice.start("07")
    missed = answer(widget, False)
    assert missed in [answer(widget, True) for _ in range(3)]
    assert cause in widget.table.value
    assert path.read_bytes() == content and list(Path().iterdir()) == [path]


@pytest.mark.parametrize("file", [".", "nowhere/practice.json"])
def test_a_place_that_takes_no_file_does_not_stop_practice(file):
    widget = practice.start("07", file=file)
    answer(widget, True)
    assert "will not be kept" in widget.table.value and "1 right of 1" in widget.table.value


@pytest.mark.parametrize("topics", ["15", "99", "07-01", "01-99", "seven", "", 7.5])
def test_an_unknown_lecture_gets_the_choices(topics):
    with pytest.raises(ValueError, match=r"lectures 01, 02, .* 14, 16, 17, 18"):
        practice.start(topics)


def test_an_unknown_kind_or_seed_gets_the_choices():
    for kind in ("07_nothing", "nothing", None):
        with pytest.raises(ValueError, match=r"Choose from .*07_mean_wait"):
            practice.draw(kind)
    with pytest.raises(TypeError, match="whole number or a string"):
        practice.draw("07_mean_wait", 0.5)
    assert practice.kinds(7) == practice.kinds("07") == practice.kinds("7-7, 07_mean_wait")
    assert practice.lectures("00-02,14-16") == ["01", "02", "14", "16"]
