"""A student edition is a whole course, and holds no answers."""

import csv
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest

from qtlib.cli import main
from qtlib.course import CourseError
from qtlib.course.authoring import quizzes
from qtlib.course.publishing.edition import released, write_edition

ROOT = Path(__file__).parents[3]
WORKFLOW = ".github/workflows/pages.yml"
SECRET = re.compile(r"BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)(.*?)END \1", re.S)

pytestmark = pytest.mark.xdist_group("edition")


def text(path):
    if path.suffix == ".ipynb":
        return "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    return path.read_text(encoding="utf-8", errors="replace")


def texts(folder):
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): text(path) for path in paths}


def secrets():
    """Each region that nbgrader strips, each sentence of reasoning or rubric, each test answer."""
    for path in ROOT.glob("solutions/*/*.ipynb"):
        for kind, region in SECRET.findall(text(path)):
            lines = [line.strip() for line in region.splitlines()[1:-1]]
            yield from ["\n".join(lines)] if len("".join(lines)) > 40 else []
            for line in lines:
                if len(line) > 70 and (kind == "MARK SCHEME" or line.startswith("# ")):
                    yield line
    for path in ROOT.glob("tests/graders/answers/*.toml"):
        for task in tomllib.loads(text(path)).values():
            codes = [answer.get("code", "") for answer in task["right"]]
            yield from (flat(code) for code in codes if len(code) > 80)


def flat(source):
    return "\n".join(line.strip() for line in source.strip().splitlines())


def leaks(folder):
    hidden = set(secrets())
    found = {name: flat(content) for name, content in texts(folder).items()}
    return {name for name, content in found.items() if any(s in content for s in hidden)}


def dead_links(folder):
    for name, content in texts(folder).items():
        if name.endswith((".md", ".ipynb")):
            for link in re.findall(r"\]\((?!https?:)([\w./-]+\.(?:md|ipynb|png))[#)]", content):
                if not ((folder / name).parent / link).exists():
                    yield name, link


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edition")
    write_edition(ROOT, folder, repo="OWNER/NAME")
    return folder


@pytest.fixture
def course(tmp_path):
    """An instructor's copy of the first three weeks."""
    later = shutil.ignore_patterns("0[3-9]_*", "1?_*")
    for part in ("lectures", "exercises", "solutions"):
        shutil.copytree(ROOT / part, tmp_path / "course" / part, ignore=later)
    return tmp_path / "course"


def test_a_search_finds_no_answers(edition):
    assert leaks(edition) == set()
    for name, content in texts(edition).items():
        assert not re.search(r"solutions/|tests/|sample_class|\.db$", name)
        assert name.startswith("qtlib/") or not SECRET.search(content), name


def test_that_search_does_find_them_in_the_full_course():
    for folder in (ROOT / "solutions", ROOT / "tests/graders/answers"):
        assert len(leaks(folder)) >= len(list(ROOT.glob("solutions/[0-9]*"))) - 1


def test_it_is_the_whole_course_and_launches_on_the_first_lecture(edition):
    for source in [*ROOT.glob("lectures/*.ipynb"), *ROOT.glob("exercises/*/*.ipynb")]:
        name = source.relative_to(ROOT).as_posix()
        install, *cells = nbformat.read(edition / name, 4).cells
        assert [cell.source for cell in cells] == [c.source for c in nbformat.read(source, 4).cells]
        assert (install.id, install.metadata.tags) == ("colab-install", ["install"])
        assert "--no-deps git+https://github.com/OWNER/NAME\n" in install.source
        link = f"(https://colab.research.google.com/github/OWNER/NAME/blob/HEAD/{name})"
        assert link in install.outputs[0].data["text/markdown"]
        assert link in text(edition / "README.md")
    assert list(dead_links(edition)) == []
    launch = "mybinder.org/v2/gh/OWNER/NAME/HEAD?urlpath=lab/tree/lectures/00_welcome.ipynb)"
    assert launch in text(edition / "README.md")
    for name in ("run.py", "pyproject.toml", "environment.yml", "start", "LICENSE", ".gitignore"):
        assert text(edition / name) == text(ROOT / name)


def test_it_runs_on_its_own_copy_of_the_library(edition):
    code = "import qtlib as qt; print(qt.__file__, qt.data.rutherford() is not None)"
    said = subprocess.check_output([sys.executable, "-Bc", code], cwd=edition, text=True)
    assert said == f"{edition / 'qtlib' / '__init__.py'} True\n"


def test_weeks_are_added_without_changing_those_released(course, tmp_path, monkeypatch):
    typed_in = course / "exercises/00_welcome/00_welcome.ipynb"
    typed_in.write_text(
        typed_in.read_text("utf-8").replace("Your code here", "I tried it"), "utf-8"
    )
    monkeypatch.chdir(course / "lectures")
    out = tmp_path / "out"
    assert main(["student-edition", str(out), "--through", "1"]) == 0
    first = texts(out)
    assert {Path(name).name[:2] for name in first if name.endswith(".ipynb")} == {"00", "01"}
    assert "I tried it" not in str(first) and "mybinder" not in first["README.md"]
    assert list(dead_links(out)) == []

    (out / "LICENSE").write_text("The instructor's own")
    changes = write_edition(course, out, through="02")
    assert [Path(name).stem for name in changes.added] == ["02_poisson_process"] * 2
    assert [name for name in changes.updated if name[:5] != "docs/"] == [WORKFLOW, "README.md"]
    assert 'THROUGH: "02"\n  STUDENT_REPO: ""\n' in text(out / WORKFLOW)
    assert text(out / "LICENSE") == "The instructor's own"
    assert write_edition(course, out, through="01").removed == changes.added


def test_a_quiz_waits_for_the_last_lecture_that_it_asks_about(course):
    quizzes.write(course, "quiz_1", "01-02", 2)
    quiz = "exercises/quiz_1/quiz_1.ipynb"
    assert [quiz in released(course, through=n) for n in ("01", "02", None)] == [False, True, True]


def test_the_install_cell_is_the_same_every_week_and_comes_only_with_a_repository(course, tmp_path):
    out = tmp_path / "out"
    write_edition(course, out, through="00")
    assert "colab" not in text(out / "README.md") + text(out / "lectures/00_welcome.ipynb")
    write_edition(course, out, through="00", repo="OWNER/NAME")
    updated = write_edition(course, out, through="01", repo="OWNER/NAME").updated
    assert "README.md" in updated and not [name for name in updated if name.endswith(".ipynb")]


@pytest.mark.slow
def test_the_install_cell_costs_no_marks_and_no_remark(edition, tmp_path, monkeypatch, capsys):
    name = "00_welcome/00_welcome.ipynb"
    answers = {cell.id: cell.source for cell in nbformat.read(ROOT / "solutions" / name, 4).cells}
    (tmp_path / "inbox").mkdir()
    for student, folder in (("a", ROOT), ("b", edition)):
        notebook = nbformat.read(folder / "exercises" / name, 4)
        for cell in notebook.cells:
            if cell.metadata.get("nbgrader", {}).get("solution"):
                cell.source = answers[cell.id]
        nbformat.write(notebook, tmp_path / "inbox" / f"{student}.ipynb")
    assert main(["validate", str(tmp_path / "inbox/b.ipynb")]) == 0
    assert "stopped" not in capsys.readouterr().out
    plain = [sys.executable, "-m", "nbgrader", "validate", "inbox/b.ipynb"]
    assert "Success!" in subprocess.check_output(plain, cwd=tmp_path, text=True)

    monkeypatch.chdir(ROOT)
    out = tmp_path / "out"
    assert main(["grade", "00", str(tmp_path / "inbox"), "--out", str(out), "--jobs", "1"]) == 0
    with (out / "grades.csv").open(encoding="utf-8-sig") as file:
        without, with_cell = csv.DictReader(file)
    assert float(without["score"]) > 0
    for column in ("score", "status", "note"):
        assert with_cell[column] == without[column]


@pytest.mark.parametrize(
    ("folder", "options", "message"),
    [
        ("course", {}, "inside the course"),
        ("course/out", {}, "inside the course"),
        (".", {}, "not empty"),
        ("out", {"through": "40"}, "Choose from 00_welcome"),
        ("out", {"repo": "https://github.com/a/b"}, "OWNER/NAME"),
        ("out", {"repo": "a/b) <b>"}, "OWNER/NAME"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(course, tmp_path, folder, options, message):
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(CourseError, match=message):
        write_edition(course, tmp_path / folder, **options)
    assert sorted(tmp_path.rglob("*")) == before
