"""What `qtlib book` writes, removes and leaves alone. tests/browser reads the pages."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import pytest
from nbformat import v4

from qtlib import practice
from qtlib.course import CourseError
from qtlib.course.notebooks import copies, files
from qtlib.course.publishing import cache
from qtlib.course.publishing.book import build, pages, printing, problems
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
    made_up.lecture(root, "00_zoo", "# 00 · More", "Do [the exercise](../" + EXERCISE + ").")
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

    said = []
    assert write_book(course, out, say=said.append) == copies.Changes(kept=["search.html"])
    assert everything(out) == before and not [line for line in said if "Making" in line]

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
    assert "mybinder" not in page and "00 · More →" in page
    assert after["index.html"].count(b"Exercise 00") == 1  # though that week has two lectures
    for name in ("docs/glossary.html", "docs/formulas.html", "searchindex.js"):
        assert b"pasta" in before[name].lower() and b"pasta" not in after[name].lower()
        assert b"exponenti" in after[name]


def test_a_rebuild_does_again_just_the_steps_that_a_change_bears_on(course, tmp_path, monkeypatch):
    shutil.rmtree(course / "solutions")
    shutil.copytree(ROOT / "docs", tmp_path / "home/docs")
    for module in ("book.build", "edition"):
        monkeypatch.setattr(f"qtlib.course.publishing.{module}.home", lambda: tmp_path / "home")
    monkeypatch.setattr(cache, "PACKAGE", tmp_path / "qtlib")
    monkeypatch.setattr(cache, "distributions", list)
    monkeypatch.setattr(build, "_pages", lambda *given: given[-1]("A warning.") or {})
    monkeypatch.setattr(printing, "book", lambda *_, **__: b"")
    monkeypatch.setattr(problems, "files", lambda *_: {})

    def redone(name=None, old="", new="!", **options):
        if name:
            path = tmp_path / name
            text = path.read_text("utf-8").replace(old, new) if old else new
            files.write(path, text.encode())
        said = []
        write_book(course, tmp_path / "out", say=said.append, **options)
        assert "A warning." in said
        return {line.split()[-1][:-1] for line in said if line.startswith("Making")}

    prose = {"notebooks", "pages", "PDF"}
    every = prose | {"problems"}
    assert redone() == every and redone() == set()
    assert redone("course/lectures/01_next.ipynb", "It holds", "It fails") == prose
    assert redone("course/lectures/01_next.ipynb", "Theorem 1.1", "Theorem 1.2") == every
    assert redone("course/lectures/photo.svg") == prose
    assert redone("home/docs/glossary.md", "# Glossary", "# Words") == prose
    assert redone("course/exercises/07_last/notes.txt") == {"notebooks"}
    assert redone("qtlib/practice/bank/lecture_07.py") == every
    assert redone("qtlib/theme/site.css") == every
    assert redone("cache/book/PDF.zip") == {"PDF"}
    assert redone(repo="a/b") == prose and redone(repo="a/b", through="07") == prose
    monkeypatch.setattr(cache, "distributions", lambda: [distribution("typst")])
    assert redone(repo="a/b", through="07") == every


@pytest.mark.parametrize(
    ("code", "topics"),
    [
        ("qt.practice.start()", "01-03"),
        ("qt.practice.start(seed=1)", "01-03"),
        ("x = 1\nqt.practice.start(2, seed=1)", "02"),
        ("practice.start(topics='02-07')", "02-03"),
        ("qt.practice.start('07')", None),
        ("# qt.practice.start('01')", None),
    ],
)
def test_practice_stops_at_the_last_lecture_that_is_out(tmp_path, code, topics):
    made_up.lecture(tmp_path, "03_a", "# 03 · A", v4.new_code_cell(code))
    (lecture,) = pages.contents(released(tmp_path), None)["lectures"]
    assert lecture.kinds == (practice.kinds(topics) if topics else [])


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
    assert "PASTA" not in site["docs/glossary.html"].decode() + printed.text(site[printing.NAME])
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


def test_a_formula_that_cannot_be_set_is_named_with_its_lecture(tmp_path, monkeypatch):
    monkeypatch.setenv("QTLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("qtlib.course.publishing.edition.STUDENT_PAGES", ())
    made_up.lecture(tmp_path / "course", "00_a", "# 00 · First", r"Take $\E[X]$.")
    with pytest.raises(CourseError, match=r"lectures/00_a\.ipynb: .* typeset: \\E\[X\]"):
        write_book(tmp_path / "course", tmp_path / "out")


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
