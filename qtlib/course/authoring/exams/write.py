"""From the questions to a folder of papers and marking schemes."""

import hashlib
import secrets
import string
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path

from .... import practice
from ....practice.words import num
from ... import CourseError
from ...notebooks import copies, files
from ...notebooks.home import home
from ...typesetting import Markdown, pdf, sheets
from . import questions

SEED = "exam-seed.txt"
_RECORD = ".qtlib-exam.json"
_TEMPLATE = Path(__file__).with_name("exam.typ")
_PARTS = ("paper", "marking-scheme")


@dataclass(frozen=True)
class Cover:
    """What every version says of itself. `page` is "a4" or "us-letter"."""

    title: str
    minutes: int | None = None
    page: str = "a4"


def write(
    folder: Path, topics: str, versions: int, count: int | None, cover: Cover, seed: str | None
) -> dict[str, list[practice.Problem]]:
    """Write paper-A.pdf, marking-scheme-A.pdf and so on. Return the problems of each version.

    With no `seed`, a secret one is made and kept in the folder. If anybody's work is in the way,
    nothing is written, since old and new versions must not be mixed.
    """
    if versions > len(string.ascii_uppercase):
        raise CourseError("Versions are lettered A to Z, so --versions can be at most 26.")
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for the exam.")
    if len(cover.title) > 200:
        raise CourseError("The title must fit the head of the paper. Keep it to 200 characters.")
    if seed is not None and not seed.strip():
        raise CourseError("--seed is empty. Give some words, or leave it out for a secret seed.")
    names = [f"{part}-{letter}.pdf" for part in _PARTS for letter in string.ascii_uppercase]
    if theirs := copies.not_ours(folder, names, _RECORD):
        raise CourseError(
            f"{folder} holds {', '.join(theirs)}, which somebody has edited or put there. Nothing "
            "was written. Move that away, or give another folder with --out."
        )
    used = (seed or _kept_seed(folder) or secrets.token_hex(12)).strip()
    kinds = questions.choose(topics, count, used)
    rows = zip(*(questions.versions(kind, versions, used) for kind in kinds), strict=True)
    exam = dict(zip(string.ascii_uppercase, map(list, rows), strict=False))
    wanted = {
        f"{part}-{letter}.pdf": content
        for letter, problems in exam.items()
        for part, content in documents(letter, problems, cover, practice.lectures(topics)[-1])
    }
    if seed is None and not (folder / SEED).exists():
        files.write(folder / SEED, f"{used}\n".encode())
    copies.refresh(folder, wanted, _RECORD)
    return exam


def documents(
    letter: str, problems: list[practice.Problem], cover: Cover, last: str
) -> list[tuple[str, bytes]]:
    """Return one version's paper, with the formulas up to the lecture `last`, and its scheme."""
    code = hashlib.sha256("".join(problem.text for problem in problems).encode()).hexdigest()[:6]
    common = {**vars(cover), "version": letter, "code": code}
    asked = [{"text": Markdown(p.text), "marks": len(p.steps)} for p in problems]
    marked = [question | _marking(p) for question, p in zip(asked, problems, strict=True)]
    formulas = (home() / "docs/formulas.md").read_text("utf-8")
    sheet = Markdown(sheets.without_links(sheets.through(formulas, int(last))))
    parts = {**common, "questions": asked, "sheet": sheet}, {**common, "questions": marked}
    return [(name, pdf(_TEMPLATE, part)) for name, part in zip(_PARTS, parts, strict=True)]


def accepted(problem: practice.Problem) -> tuple[str, str] | None:
    """Return the ends of the range that practice accepts, or None if the answer must be exact."""
    if isinstance(problem.answer, int):
        return None
    (expected,) = problem.key.expected([{}])
    slack = abs(problem.answer) * expected.ruler.rtol
    low = Context(4, ROUND_FLOOR).create_decimal(num(problem.answer - slack, 9))
    high = Context(4, ROUND_CEILING).create_decimal(num(problem.answer + slack, 9))
    return f"{low:f}", f"{high:f}"


def _marking(problem: practice.Problem) -> dict[str, object]:
    return {
        "kind": problem.kind,
        "idea": practice.title(problem.kind),
        "steps": [Markdown(step) for step in problem.steps],
        "answer": problem.result,
        "range": accepted(problem),
        "slips": [[num(value), sentence] for value, sentence in problem.slips],
    }


def _kept_seed(folder: Path) -> str | None:
    path = folder / SEED
    if not path.exists():
        return None
    seed = path.read_bytes().decode("utf-8-sig", "replace").strip()
    if not seed or not seed.isprintable() or "\ufffd" in seed:
        raise CourseError(
            f"{path} should hold the exam's seed, as one line of UTF-8 text. Put the seed back, "
            "or delete the file to draw a new exam."
        )
    return seed
