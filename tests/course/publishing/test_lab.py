"""`qtlib lab` adds what is missing, and never overwrites a student's work."""

import json
import os
from pathlib import Path

import pytest

from qtlib.cli import main
from qtlib.course import CourseError
from qtlib.course.notebooks.copies import Changes, refresh
from qtlib.course.publishing import lab

ROOT = Path(__file__).parents[3]


def contents(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.name != "record"]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_the_course_is_laid_out_without_its_answers(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["lab", "--no-launch"]) == 0
    course = tmp_path / "queueing-course"
    for source in [*ROOT.glob("lectures/*.ipynb"), *ROOT.glob("exercises/*/*.ipynb")]:
        assert (course / source.relative_to(ROOT)).read_bytes() == source.read_bytes()
    assert {path.name for path in course.glob("[!.]*")} == {"lectures", "exercises", "docs"}

    (course / "exercises/07_mm1/07_mm1.ipynb").write_text("my work")
    before = contents(course)
    (course / "lectures/07_mm1.ipynb").unlink()
    monkeypatch.chdir(course / "exercises")
    assert main(["lab", "--no-launch"]) == 0
    assert contents(course) == before
    assert capsys.readouterr().out.endswith("Files: 1 added.\n")


def test_an_upgrade_touches_only_what_the_student_did_not(tmp_path):
    names = ["same", "fixed", "edited", "both", "old/gone", "gone but edited", "windows"]
    refresh(tmp_path, dict.fromkeys(names, b"1\n"), "record")
    mine = dict.fromkeys(["edited", "both", "gone but edited", "clash", "notes"], b"mine")
    for name, content in {**mine, "windows": b"1\r\n"}.items():
        (tmp_path / name).write_bytes(content)
    upgrade = dict.fromkeys(["fixed", "both", "clash", "new", "windows"], b"2\n")
    upgrade |= {"same": b"1\n", "edited": b"1\n"}
    kept = ["both", "clash", "gone but edited"]
    changes = refresh(tmp_path, upgrade, "record")
    assert changes == Changes(["new"], ["fixed", "windows"], ["old/gone"], kept)
    assert contents(tmp_path) == upgrade | mine
    assert refresh(tmp_path, upgrade, "record") == Changes(kept=kept)


@pytest.mark.parametrize("damage", [b"", b"[1]", b"\xff", b"null"])
def test_without_its_record_nothing_is_replaced(tmp_path, damage):
    refresh(tmp_path, {"a": b"1"}, "record")
    (tmp_path / "record").write_bytes(damage)
    assert refresh(tmp_path, {"a": b"2"}, "record") == Changes(kept=["a"])
    assert contents(tmp_path) == {"a": b"1"}


def test_a_record_cannot_reach_outside_its_folder(tmp_path):
    refresh(tmp_path, {"outside": b"1", "in/a": b"1"}, "record")
    fingerprint = json.loads((tmp_path / "record").read_text())["outside"]
    (tmp_path / "in/record").write_text(json.dumps({"../outside": fingerprint}))
    refresh(tmp_path / "in", {}, "record")
    assert (tmp_path / "outside").exists()


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "essay").write_text("mine")
    with pytest.raises(CourseError, match="is a file"):
        lab.lay_out(tmp_path / "essay")


def test_a_repository_is_opened_as_it_is(tmp_path):
    for name in ("lectures", "qtlib", "run.py"):
        (tmp_path / name).touch()
    assert lab.lay_out(tmp_path) == Changes()
    assert len(contents(tmp_path)) == 3


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ("mine --port 9000", "mine", "--port 9000"),
        ("--port 9000 mine", "mine", "--port 9000"),
        ("--no-browser mine --ip=127.0.0.1", "mine", "--no-browser --ip=127.0.0.1"),
        ("--port 9000", "queueing-course", "--port 9000"),
    ],
)
def test_other_options_go_to_jupyterlab(tmp_path, monkeypatch, words, folder, options):
    launched = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(lab, "launch", lambda *given: launched.append(given) or 0)
    assert main(["lab", *words.split()]) == 0
    assert launched == [(Path(folder), options.split())]


def test_it_opens_on_the_first_lecture_unless_told_otherwise(tmp_path):
    (tmp_path / "lectures").mkdir()
    for name in ("08_b", "07_a", "00_welcome"):
        (tmp_path / "lectures" / f"{name}.ipynb").touch()
        assert f"--LabApp.default_url=/lab/tree/lectures/{name}.ipynb" in lab.arguments(
            tmp_path, []
        )
    assert "lectures" not in str(lab.arguments(tmp_path, ["--LabApp.default_url=/lab"]))


@pytest.mark.parametrize("file", ["solutions/00/00.ipynb", "gradebook.db"])
def test_an_instructor_keeps_the_menus_even_from_a_students_terminal(tmp_path, monkeypatch, file):
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", "own")
    students = lab.settings_path(tmp_path)
    hiding, own = students.split(os.pathsep)
    assert own == "own" and (Path(hiding) / "labconfig/page_config.json").is_file()
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", students)
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).touch()
    assert lab.settings_path(tmp_path) == "own"


@pytest.mark.parametrize(
    ("user", "options", "count"), [(0, [], 1), (0, ["--allow-root"], 1), (9, [], 0)]
)
def test_root_is_allowed_once(tmp_path, monkeypatch, user, options, count):
    monkeypatch.setattr(lab.os, "geteuid", lambda: user, raising=False)
    assert lab.arguments(tmp_path, options).count("--allow-root") == count
