"""What `qtlib book` writes, removes and leaves alone. tests/browser reads the pages."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from nbformat import v4

from qtlib.course import CourseError
from qtlib.course.notebooks import copies, files
from qtlib.course.publishing.book.build import write_book
from qtlib.course.publishing.book.links import Links
from qtlib.course.publishing.edition import released, write_edition
from tests.course import made_up, printed

ROOT = Path(__file__).parents[3]
EXERCISE = "exercises/00_welcome/00_welcome.ipynb"


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.setenv("QTLIB_CACHE", str(tmp_path / "cache"))
    root = tmp_path / "course"
    ahead = "[Theorem 1.1](01_next.ipynb#Theorem-1.1), [lecture 07](07_last.ipynb)."
    made_up.lecture(root, "00_welcome", f"# 00 · First\n\n{ahead}")
    made_up.lecture(root, "01_next", "# 01 · Next", "#### Theorem 1.1\n\n> It holds.")
    figure = v4.new_output("display_data", {"image/png": made_up.png()})
    code = v4.new_code_cell("draw()", outputs=[figure]), v4.new_code_cell("practice.start('07')")
    made_up.lecture(root, "07_last", "# 07 · Zebras", *code)
    shutil.copytree(ROOT / "solutions/00_welcome", root / "solutions/00_welcome")
    return root


def everything(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_going_back_a_week_leaves_nothing_of_it_and_all_that_is_not_ours(course, tmp_path):
    out = tmp_path / "out"
    theirs = {"CNAME": b"queues.example.edu", "search.html": b"mine", "lectures/notes.txt": b"!"}
    for name, content in theirs.items():
        files.write(out / name, content)
    assert write_book(course, out).kept == ["search.html"]
    before = everything(out)
    assert b"zebra" in before["searchindex.js"] and any("practice/07" in name for name in before)

    write_book(course, out, through="01")
    after = everything(out)
    assert theirs.items() <= after.items()
    assert not (out / "practice").exists() and not (out / "figures").exists()
    for name, content in after.items():
        assert "07_" not in name and b"zebra" not in content.lower(), name
        assert b"07_last" not in content and b"07_mm1.html" not in content, name
    assert b'href="queueing-theory.pdf"' in after["index.html"]
    assert "Zebras" in printed.text(before["queueing-theory.pdf"])
    assert "Zebras" not in printed.text(after["queueing-theory.pdf"])
    page = after["lectures/00_welcome.html"].decode()
    assert 'href="../lectures/01_next.html#Theorem-1.1">Theorem 1.1</a>, lecture 07.' in page
    assert "mybinder" not in page


def test_an_edition_builds_its_own_site_but_not_with_answers_typed_in(course, tmp_path):
    edition, out = tmp_path / "edition", tmp_path / "out"
    write_edition(course, edition, through="01", repo="OWNER/NAME")
    workflow = (edition / ".github/workflows/pages.yml").read_text("utf-8")
    assert 'THROUGH: "01"\n  STUDENT_REPO: "OWNER/NAME"\n' in workflow
    command = [sys.executable, "-Bm", "qtlib", "book", out, "--through=01", "--repo=OWNER/NAME"]
    environment = os.environ | {"PYTHONPATH": str(edition)}
    subprocess.run(command, cwd=edition, env=environment, check=True, capture_output=True)
    site = everything(out)
    assert site[f"notebooks/{EXERCISE}"] == (edition / EXERCISE).read_bytes()
    page = site[EXERCISE.replace(".ipynb", ".html")].decode()
    assert f"colab.research.google.com/github/OWNER/NAME/blob/HEAD/{EXERCISE}" in page
    assert f"mybinder.org/v2/gh/OWNER/NAME/HEAD?urlpath=lab/tree/{EXERCISE}" in page
    assert "importlib" not in page
    assert b"01_next.html#Theorem-1.1" in site["lectures/00_welcome.html"]

    typed = (edition / EXERCISE).read_bytes().replace(b"# Your code here", b"x = 42")
    (edition / EXERCISE).write_bytes(typed)
    with pytest.raises(CourseError, match=f"{EXERCISE}: somebody has typed in it"):
        released(edition)


@pytest.mark.parametrize(
    ("folder", "options", "message"),
    [
        ("course", {}, "holds the course's own files"),
        (".", {}, "holds the course's own files"),
        ("course/lectures/site", {}, "holds the course's own files"),
        ("out", {"through": "40"}, "Choose from 00_welcome"),
        ("out", {"repo": 'a/b"><b>'}, "OWNER/NAME"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(course, tmp_path, folder, options, message):
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(CourseError, match=message):
        write_book(course, tmp_path / folder, **options)
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("content", [b"", b'{"cells": [], "nbformat": 4, "metadata": {}}'])
def test_a_damaged_or_untitled_lecture_is_named(course, tmp_path, content):
    (course / "lectures/01_next.ipynb").write_bytes(content)
    with pytest.raises(CourseError, match=r"lectures/01_next\.ipynb"):
        write_book(course, tmp_path / "out")


def test_what_an_interrupted_run_wrote_is_still_known_as_ours(tmp_path):
    (tmp_path / "z").write_text("in the way")
    with pytest.raises(OSError):
        copies.refresh(tmp_path, {"a/b/later": b"1", "z/page": b"2"}, "record")
    assert copies.refresh(tmp_path, {}, "record").removed == ["a/b/later"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["record", "z"]


@pytest.mark.parametrize(
    ("page", "written", "becomes"),
    [
        ("docs/qtlib", "students.md#handing-in", "../docs/students.html#handing-in"),
        ("lectures/07_mm1", "../docs/students.md#Handing-in", "../docs/students.html#handing-in"),
        ("docs/students", "#Handing-in", "#handing-in"),
        (
            "docs/qtlib",
            "../lectures/07_mm1.ipynb#Theorem-7.2",
            "../lectures/07_mm1.html#Theorem-7.2",
        ),
        ("lectures/07_mm1", "#Theorem-7.2", "#Theorem-7.2"),
    ],
)
def test_a_link_finds_its_heading_as_github_or_jupyterlab_spells_it(page, written, becomes):
    assert Links([]).moved(written, "", page, {"docs/students", "lectures/07_mm1"}) == becomes
