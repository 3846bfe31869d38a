"""Laying a student's work into a clean copy of the release.

nbgrader then always sees a notebook of the right shape, whatever happened to the one handed in.
"""

import ast
import copy
import re
from collections import defaultdict
from difflib import SequenceMatcher
from typing import NamedTuple

from nbformat import NotebookNode
from nbgrader.utils import compute_checksum

from ... import CourseError
from ...notebooks import ipynb
from ...notebooks.tasks import checked, grade_id, is_answer, is_locked, is_test, is_unscored

Cells = list[NotebookNode]
Places = dict[int, int]  # index of a student's cell -> index of the released cell that it is

ANOTHER = "it is the notebook of"

_SEALED_KEY = re.compile(r"^\w+ = check\.sealed\(.*$", re.MULTILINE)
_OURS = re.compile(r"\bcheck\.|^examples =|^%%")  # Not to be run as the student's.
_INSTALLER = re.compile(r"# On Colab, .*\n.*\n\n.*find_spec\(.qtlib.*\n.*\n.*caches\(\)")
_SIMILAR = 0.6  # difflib's own threshold for a close match


class Repaired(NamedTuple):
    """A notebook that is ready for nbgrader, and what had to be mended."""

    notebook: NotebookNode
    repairs: list[str]


def lay_in(work: NotebookNode, release: NotebookNode) -> Repaired:
    """Return `release` with the answers and added cells of `work`, and its own cells intact."""
    mine, given = [cell for cell in work.cells if not _is_installer(cell)], release.cells
    places = _identify(mine, given)
    _check_assignment(work, release, places)
    _match_by_position(mine, given, places)

    copies = [[i for i in sorted(places) if places[i] == slot] for slot in range(len(given))]
    # Of several copies, the first that was typed in takes the cell's place.
    main = {
        next((i for i in found if not _same_text(mine[i], given[slot])), found[0]): slot
        for slot, found in enumerate(copies)
        if found
    }
    below: dict[int, Cells] = defaultdict(list)
    slot = settled = -1
    for i, cell in enumerate(mine):
        own = _own_code(cell, given[places[i]]) if i in places else None
        if i in main:
            slot = main[i]
            overtaken = any(j > i and s < slot and is_test(given[s]) for j, s in main.items())
            settled = settled if overtaken else slot
            if own and is_locked(given[slot]):
                # What was typed into a check was there for it; the set-up comes before all.
                below[slot - is_test(given[slot])].append(_added(own, i))
        elif own or (i not in places and not is_untouched(cell)):
            below[slot].append(_added(own := own or cell, i))
        # What was moved up, above other tasks, also runs there, in case they use it.
        if own and slot != settled and own.cell_type == "code":
            below[settled].append(_added(own, f"{i}-early"))

    notebook = copy.deepcopy(release)
    released, notebook.cells = notebook.cells, below[-1]
    repairs = []
    for slot, cell in enumerate(released):
        found = [mine[i] for i in copies[slot]]
        repairs += _accidents(cell, found) if _counts(cell) else []
        if is_answer(cell) and cell.cell_type == "markdown":
            repairs += _fill_text(cell, found, below[slot] if _counts(cell) else [])
        elif not is_locked(cell):
            _fill(cell, found)
        notebook.cells += [cell, *below[slot]]
    if any(_counts(given[slot]) and not grade_id(mine[i]) for i, slot in main.items()):
        repairs.append("cells had lost their grading labels, and were matched by text and position")
    return Repaired(notebook, repairs)


def _identify(mine: Cells, given: Cells) -> Places:
    """Match cells by grade id, then by cell id, then by text."""
    by_name = {grade_id(cell): slot for slot, cell in enumerate(given) if grade_id(cell)}
    by_id = {cell.id: slot for slot, cell in enumerate(given)}
    places = {i: by_name[grade_id(c)] for i, c in enumerate(mine) if grade_id(c) in by_name}
    for i, cell in enumerate(mine):
        if i not in places and cell.id in by_id and by_id[cell.id] not in places.values():
            places[i] = by_id[cell.id]
    for slot, cell in enumerate(given):
        # Stubs look alike, so their text says nothing about which answer they stand for.
        if slot not in places.values() and (not is_answer(cell) or checked(cell)):
            same = [i for i in range(len(mine)) if i not in places and _is_alike(mine[i], cell)]
            gap = _gap(slot, len(mine), places)
            if same:
                places[min(same, key=lambda i: i not in gap)] = slot
    return places


def _check_assignment(work: NotebookNode, release: NotebookNode, places: Places) -> None:
    name = ipynb.stamp(release)["assignment"]
    claimed = ipynb.stamp(work).get("assignment")
    if claimed not in (name, None):
        raise CourseError(f"{ANOTHER} {str(claimed)[:50]}, not of {name}.")
    if not any(cell.source.strip() for cell in work.cells):
        raise CourseError("the notebook is empty.")
    # Different exercises share a few cells, such as the set-up, but never half of them.
    enough = 1 if claimed else sum(not (is_answer(c) or is_unscored(c)) for c in release.cells) / 2
    if len(set(places.values())) < enough:
        raise CourseError(f"too few of its cells are from {name}; it may be another notebook.")


def _match_by_position(mine: Cells, given: Cells, places: Places) -> None:
    """Look for each cell that is still missing between its neighbours, answers last."""
    for slot, cell in sorted(enumerate(given), key=lambda pair: is_answer(pair[1])):
        if slot in places.values() or is_unscored(cell):
            continue
        gap = [i for i in _gap(slot, len(mine), places) if mine[i].cell_type == cell.cell_type]
        likeness = {i: _likeness(mine[i], cell) for i in gap}
        if is_answer(cell) and gap:
            # Code keeps parts of its stub. Text does not, so the first cell is taken.
            places[max(gap, key=likeness.__getitem__) if cell.cell_type == "code" else gap[0]] = (
                slot
            )
        elif gap and max(likeness.values()) >= _SIMILAR:
            places[max(gap, key=likeness.__getitem__)] = slot


def _gap(slot: int, count: int, places: Places) -> range:
    """Return the unmatched cells that follow the nearest released cell above `slot`."""
    above = max(((s, i) for i, s in places.items() if s < slot), default=(-1, -1))[1]
    return range(above + 1, min((i for i in places if i > above), default=count))


def _fill(cell: NotebookNode, found: Cells) -> None:
    typed = [other.source for other in found if not _same_text(other, cell)]
    if typed:
        cell.source = typed[0]
    elif not found and is_answer(cell) and cell.cell_type == "code":
        cell.source = ""  # The stub would undo an answer given in a cell of the student's own.


def _fill_text(cell: NotebookNode, found: Cells, below: Cells) -> list[str]:
    """Gather a written answer in its cell: nbgrader gives 0 to an untouched one, unread."""
    typed = [c.source for c in found if c.source.strip() and not _same_text(c, cell)]
    strays = [] if typed else [c for c in below if c.cell_type != "code" and c.source.strip()]
    for stray in strays:
        below.remove(stray)
    cell.source = "\n\n".join(dict.fromkeys(typed + [c.source for c in strays])) or cell.source
    for other in [*found, *strays]:
        _keep_pictures(cell, other)
    return [f"the answer to {grade_id(cell)} was taken from the cell below it"] if strays else []


def _counts(cell: NotebookNode) -> bool:
    """Whether an accident to the cell is worth a note. An earlier release may not have had it."""
    scored = is_test(cell) or (is_answer(cell) and not is_unscored(cell))
    return scored or grade_id(cell) == "setup"


def _accidents(cell: NotebookNode, found: Cells) -> list[str]:
    name = grade_id(cell)
    if not name:
        return []
    if not found:
        return [f"cell {name} was missing" + ("" if is_answer(cell) else ", and was put back")]
    if len(found) > 1:
        return [f"cell {name} was duplicated or split"]
    if found[0].cell_type != cell.cell_type:
        return [f"cell {name} was turned back from {found[0].cell_type} to {cell.cell_type}"]
    if is_locked(cell) and not (_same_text(found[0], cell) or is_untouched(found[0])):
        if not is_test(cell):
            return []  # The set-up, to which lines may be added.
        return [f"cell {name} differed from the original, which was used instead"]
    return []


def _own_code(cell: NotebookNode, original: NotebookNode) -> NotebookNode | None:
    """Return a cell with the code that the student typed into a copy of `original`, if any."""
    if {cell.cell_type, original.cell_type} != {"code"} or _same_text(cell, original):
        return None
    if not is_locked(original):
        return cell
    if is_untouched(cell):
        return None
    given = [statement.split() for statement in _statements(original.source)]
    typed = [s for s in _statements(cell.source) if s.split() not in given and not _OURS.search(s)]
    return ipynb.new_cell("code", "\n".join(typed)) if typed else None


def _statements(source: str) -> list[str]:
    """Return the lines of each statement or magic. Code that does not parse never ran."""
    lines = source.split("\n")
    try:
        body = ast.parse(re.sub(r"(?m)^( *)[%!].*", r"\1pass", source)).body
    except (SyntaxError, ValueError, RecursionError):
        return []
    starts = [min(n.lineno for n in [s, *getattr(s, "decorator_list", [])]) - 1 for s in body]
    spans = dict(zip(starts, (statement.end_lineno for statement in body), strict=True))
    return ["\n".join(lines[start:end]) for start, end in spans.items()]


def is_untouched(cell: NotebookNode) -> bool:
    """Whether it is the instructor's and unchanged, though perhaps from an earlier release."""
    try:
        return is_locked(cell) and bool(
            compute_checksum(cell) == cell.metadata.nbgrader["checksum"]
        )
    except (KeyError, TypeError, ValueError):
        return False


def _is_installer(cell: NotebookNode) -> bool:
    """Whether it is the cell with which a student edition installs qtlib on Colab."""
    # By its text, since Colab gives cells new ids, and since a student may have typed in it.
    return _INSTALLER.fullmatch(cell.source.strip()) is not None


def _keep_pictures(cell: NotebookNode, original: NotebookNode) -> None:
    if original.get("attachments"):
        cell.attachments = {**cell.get("attachments", {}), **original.attachments}


def _added(original: NotebookNode, index: int | str) -> NotebookNode:
    # Not as a raw cell, which the Formgrader would put into its page as HTML.
    kind = "code" if original.cell_type == "code" else "markdown"
    cell = ipynb.new_cell(kind, original.source)
    _keep_pictures(cell, original)
    cell.id = f"added-{index}"
    cell.metadata.tags = ["added"]
    return cell


def _words(cell: NotebookNode) -> list[str]:
    # A key may be sealed in its test cell, but not in the release that grading makes.
    return _SEALED_KEY.sub("", cell.source).split()


def _same_text(one: NotebookNode, other: NotebookNode) -> bool:
    return _words(one) == _words(other)


def _is_alike(one: NotebookNode, other: NotebookNode) -> bool:
    """Whether they are one cell, perhaps as worded in different releases."""

    def gist(cell: NotebookNode) -> list[str]:
        return checked(cell) or re.findall(r"\A#+ .*", cell.source * (cell.cell_type == "markdown"))

    return _same_text(one, other) or (bool(gist(one)) and gist(one) == gist(other))


def _likeness(one: NotebookNode, other: NotebookNode) -> float:
    return SequenceMatcher(None, _words(one)[:2000], _words(other), autojunk=False).ratio()
