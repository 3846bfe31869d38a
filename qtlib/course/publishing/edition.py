"""`qtlib student-edition`: a repository of the course that holds no answers."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .. import CourseError
from ..authoring import exercises, quizzes
from ..notebooks import copies, files, ipynb
from ..notebooks.home import BUNDLE, PACKAGE, STUDENT_PAGES, home, read
from ..settings import text_digest
from . import colab

_RECORD = ".qtlib-edition.json"
# Only what is listed goes in, so that a new file of answers stays out by default.
_PROJECT = ("run.py", "pyproject.toml", "environment.yml", "start", "LICENSE", ".gitignore")
_WORKFLOW = ".github/workflows/pages.yml"
_LECTURE = re.compile(r"lectures/([0-9][^/]*)\.ipynb")
_NOTEBOOK_LINK = re.compile(r"\]\((?!\w+:)(?:[^()\s]*/)?(\d+)_[^()\s/]*\.ipynb(?:#[^()\s]*)?\)")

_README = """\
# Queueing theory

A course in Jupyter notebooks, with exercises that check your answers as you go.
{badge}
With Python 3.11 or later, run this in the folder of the course. It installs what it needs, once,
and opens the first lecture.

```sh
python run.py
```

| lecture | exercise |
|---|---|
{rows}
{later}
[For students](docs/students.md) says how to check and hand in your work. There is also a
[formula sheet](docs/formulas.md) and a [manual of the library](docs/qtlib.md).
"""
_BADGE = """
[![Open in Binder](https://mybinder.org/badge_logo.svg)]({binder})

Binder needs no installation, but keeps nothing: download your work before every break. For Colab,
follow a link in the table, run the first cell, and save a copy to your Drive.
"""
_LATER = """
The course is released week by week. Links to later lectures lead to this table, which lists those
that are out.
"""


def write_edition(
    root: Path, folder: Path, *, through: str | None = None, repo: str | None = None
) -> copies.Changes:
    """Write the students' copy of the course in `root` to `folder`, or bring it up to date."""
    _check_folder(root, folder)
    if not files.assignments(root / "solutions"):
        raise CourseError(f"{root} lacks lectures/ or solutions/. Run this in the full course.")
    wanted = released(root, through=through, repo=repo) | read(home(), *_PROJECT)
    for name, content in read(PACKAGE.parent, PACKAGE.name).items():
        if BUNDLE not in (PACKAGE.parent / name).parents:
            wanted[name] = content
    weeks = lectures(wanted)
    wanted[_WORKFLOW] = _workflow(weeks[-1].split("_")[0] if through else "", repo or "")
    first = f"lectures/{weeks[0]}.ipynb"
    rows = [_row(name, wanted, repo) for name in weeks]
    wanted["README.md"] = _README.format(
        badge=_BADGE.format(binder=colab.binder(repo, first)) if repo else "",
        rows="\n".join(rows),
        later="" if through is None else _LATER,
    ).encode()
    if not (folder / _RECORD).exists():
        copies.refresh(folder, {}, _RECORD)  # first, so that an interrupted run can be repeated
    return copies.refresh(folder, wanted, _RECORD)


def released(
    root: Path, *, through: str | None = None, repo: str | None = None
) -> dict[str, bytes]:
    """Return the lectures, exercises and pages as students get them, by their paths.

    `root` is the full course, or a student edition.
    """
    if repo is not None and not re.fullmatch(r"[A-Za-z0-9-]+/(?!\.+$)[\w.-]+", repo, re.ASCII):
        raise CourseError(f"--repo must be OWNER/NAME, as in its address on GitHub, not {repo!r}.")
    weeks = sorted(path.stem for path in (root / "lectures").glob("[0-9]*.ipynb"))
    if not weeks:
        raise CourseError(f"{root} has no lectures. Run this in the folder of the course.")
    solved = files.assignments(root / "solutions")
    # A student's folder has exercises alone, and may have gained a quiz with its solution.
    is_full = not set(weeks).isdisjoint(solved)
    names = solved if is_full else sorted({*solved, *files.assignments(root / "exercises")})
    last = max(map(_week, [*weeks, *names] if through is None else files.select(through, weeks)))

    wanted = read(home(), *STUDENT_PAGES)
    for name, content in read(root, "lectures").items():
        if _week(name.split("/")[1]) <= last:
            wanted[name] = content
    for name in (name for name in names if _week(name) <= last):
        # Made afresh, since the instructor may have typed answers into the one in exercises/.
        make = exercises.generate if name in solved else _untouched
        made = make(root, name)
        notebooks = (ipynb.parse(made[path]) for path in made if path.suffix == ".ipynb")
        if through is None or all(quizzes.last_lecture(book) <= last for book in notebooks):
            wanted |= {path.relative_to(root).as_posix(): made[path] for path in made}
    for name in wanted:
        with naming(name):
            if through is not None and name in STUDENT_PAGES:
                wanted[name] = _relink(wanted[name].decode(), last).encode()
            if through is not None and _LECTURE.fullmatch(name):
                wanted[name] = _without_links_ahead(wanted[name], _week(Path(name).name))
            if repo and name.endswith(".ipynb"):
                wanted[name] = colab.with_install_cell(wanted[name], repo, name)
    return wanted


def lectures(course: Iterable[str]) -> list[str]:
    """Return the names of the lectures among the paths of a course's files."""
    return sorted(found[1] for found in map(_LECTURE.fullmatch, course) if found)


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Say which file a fault is in."""
    try:
        yield
    except CourseError as fault:
        raise CourseError(f"{path}: {fault}") from None


def _untouched(root: Path, name: str) -> dict[Path, bytes]:
    """Return the files of an edition's exercise, which must hold nobody's answers."""
    found = read(root, f"exercises/{name}")
    for path in (path for path in found if path.endswith(".ipynb")):
        with naming(path):
            notebook = colab.without_install_cell(found[path])
            if ipynb.stamp(notebook).get("text") != text_digest(notebook):
                raise CourseError(
                    "somebody has typed in it, and their answers would be published. "
                    "Move it out of exercises/, or use a fresh clone."
                )
    return {root / path: content for path, content in found.items()}


def _workflow(through: str, repo: str) -> bytes:
    """Return the workflow that publishes the site, with this edition's options written in."""
    text = (home() / _WORKFLOW).read_text(encoding="utf-8")
    for name, value in (("THROUGH", through), ("STUDENT_REPO", repo)):
        text = text.replace(f"${{{{ vars.{name} }}}}", json.dumps(value))
    return text.encode()


def _check_folder(root: Path, folder: Path) -> None:
    """Refuse a folder whose own contents would be published along with the edition."""
    if root.resolve() in (folder.resolve(), *folder.resolve().parents):
        raise CourseError(f"{folder} is inside the course. Choose a folder outside {root}.")
    occupied = folder.is_dir() and any(path.name != ".git" for path in folder.iterdir())
    if occupied and not (folder / _RECORD).exists():
        raise CourseError(
            f"{folder} is not empty, and is not a student edition. Name a new or empty folder."
        )


def _week(name: str) -> int:
    """Return the number that a name begins with; a file without one belongs to every week."""
    number = re.match(r"\d+", name)
    return int(number[0]) if number else -1


def _without_links_ahead(lecture: bytes, week: int) -> bytes:
    """Point all links to later weeks at the README, whether or not those weeks are out yet.

    A lecture is then the same in every week, so `git pull` never clashes with a student's notes.
    """
    notebook = ipynb.parse(lecture)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _relink(cell.source, week)
    return ipynb.serialize(notebook)


def _relink(text: str, week: int) -> str:
    return _NOTEBOOK_LINK.sub(lambda m: "](../README.md)" if int(m[1]) > week else m[0], text)


def _row(name: str, course: dict[str, bytes], repo: str | None) -> str:
    def link(text: str, path: str) -> str:
        return f"[{text}]({path})" + (f" ([Colab]({colab.address(repo, path)}))" if repo else "")

    lecture, task = course[f"lectures/{name}.ipynb"], f"exercises/{name}/{name}.ipynb"
    prose = [cell.source for cell in ipynb.parse(lecture).cells if cell.cell_type == "markdown"]
    heading = re.search(r"^# (.+)", "\n".join(prose), re.MULTILINE)
    title = re.sub(r"[|\[\]<]", r"\\\g<0>", heading[1] if heading else name)
    exercise = link(name, task) if task in course else ""
    return f"| {link(title, f'lectures/{name}.ipynb')} | {exercise} |"
