"""A lecture's widgets for a page that has no kernel: pictures drawn ahead, and controls for them.

Write `assets()` and each widget's `files` into one folder. A page links to that folder's
`frames.css` and `frames.js`, and holds each widget's `html`. It works from file:// too.
"""

import ast
import json
import multiprocessing
import re
import signal
import time
import tomllib
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil
from nbformat import NotebookNode
from tqdm import tqdm

from .. import CourseError
from ..notebooks import ipynb
from ..notebooks.home import PACKAGE, read
from . import cache, drawing, sources
from .maths import WEB

_BATCH = 20  # frames that a worker draws at a time
_KEEP = 60 * 24 * 3600  # seconds for which unused frames stay in the cache
_CALL = re.compile(r"(?:qt\.)?widgets\.(\w+)")


@dataclass(frozen=True)
class Widget:
    """One widget: its controls, as `drawing.plan` describes them, and its files by their paths."""

    name: str
    plan: dict[str, Any]
    files: dict[str, bytes]

    @property
    def opening(self) -> str:
        """The path of the picture at the controls' starting values."""
        return f"frames/{self.name}/{_opening(self.plan)}.webp"

    def html(self, base: str, notebook: str | None = None) -> str:
        """Return its HTML. `base` leads from the page to the files, and is empty or ends in "/".

        A widget that is typed into cannot work here. It says so, and links to `notebook`.
        """
        plan, folder = self.plan, escape(f"{base}frames/{self.name}/")
        alt, size = escape(plan["alt"]), f'width="{plan["width"]}" height="{plan["height"]}"'
        picture = f'<img src="{escape(base + self.opening)}" alt="{alt}" {size} loading="lazy">'
        if not plan["controls"]:
            there = f'<a href="{escape(notebook)}">the notebook</a>' if notebook else "the notebook"
            return (
                f'<figure class="widget">{picture}<figcaption>This is a still picture. The widget '
                "answers whatever you enter, so its pictures cannot be drawn ahead, and it needs "
                f"Python. Use it in {there}.</figcaption></figure>"
            )
        controls = "".join(map(_control, plan["controls"]))
        return (
            f'<figure class="widget" data-frames="{folder}"><div class="controls">{controls}</div>'
            f'{picture}<figcaption aria-live="polite"></figcaption></figure>'
        )


@dataclass(frozen=True)
class _Job:
    lecture: Path
    cell: str
    source: drawing.Source
    stops: dict[str, list[float]]
    name: str

    @property
    def stored(self) -> Path:
        return cache.folder() / "frames" / f"{self.name}.zip"


def assets() -> dict[str, bytes]:
    """Return the script and the style sheet, by their file names."""
    return {name: (WEB / name).read_bytes() for name in ("frames.css", "frames.js")}


def widgets(lectures: Sequence[Path], *, draw: bool = True) -> dict[Path, dict[str, Widget]]:
    """Return the widgets of each lecture by their cells' ids, drawing any that are not cached.

    With `draw=False` the HTML is the same, but only the opening picture is made, which is quick.
    """
    jobs = [job for lecture in lectures for job in _jobs(lecture)]
    made = {job.name: cache.load(job.stored) for job in jobs}
    if missing := {job.name: job for job in jobs if not made[job.name]}:
        made.update(_make(list(missing.values()), draw))
    found: dict[Path, dict[str, Widget]] = {lecture: {} for lecture in lectures}
    for job in jobs:
        content = made[job.name]
        if plan := json.loads(content["plan.json"]):
            paths = {f"frames/{job.name}/{n}": b for n, b in content.items() if n != "plan.json"}
            found[job.lecture][job.cell] = Widget(job.name, plan, paths)
    for path in cache.folder().glob("frames/*-????????????????.zip"):
        if path.stem in made:
            path.touch()
        elif path.stat().st_mtime < time.time() - _KEEP:
            path.unlink()
    return found


def _jobs(lecture: Path) -> Iterator[_Job]:
    code = [c for c in ipynb.parse(lecture.read_bytes()).cells if c.cell_type == "code"]
    listed = tomllib.loads((PACKAGE / "widgets" / "stops.toml").read_text(encoding="utf-8"))
    libraries = [version(name) for name in ("matplotlib", "numpy", "pillow", "scipy")]
    for index, cell in enumerate(code):
        if not _shows_widget(cell):
            continue
        if name := _plain_call(cell.source):
            cells = ("import qtlib as qt; from qtlib import widgets", cell.source.strip())
            needs = sources.fingerprint(f"qtlib.widgets.{name}")
        else:  # made in the notebook, so it may use any earlier cell, and files beside it
            name, cells = "widget", tuple(earlier.source for earlier in code[: index + 1])
            beside = [b for n, b in read(lecture.parent, "").items() if not n.endswith(".ipynb")]
            needs = cache.digest(sources.fingerprint("qtlib"), beside)
        stops = listed.get(name, {})
        painter = Path(drawing.__file__).read_text(encoding="utf-8")
        key = ipynb.digest([cells, stops, needs, libraries, painter])
        source = drawing.Source(cells, str(lecture.parent.resolve()))
        yield _Job(lecture, cell.id, source, stops, f"{name}-{key}")


def _shows_widget(cell: NotebookNode) -> bool:
    """Tell a widget's still picture from a figure, which `plots.show` also stores as HTML."""
    return "practice.start(" not in cell.source and any(
        "alt" in output.get("metadata", {}).get("image/png", {}) and "text/html" not in output.data
        for output in cell.outputs[-1:]
    )


def _plain_call(code: str) -> str | None:
    """Return the widget's name, if the cell only calls one of qtlib's with constant arguments."""
    try:
        call = ast.parse(code.strip(), mode="eval").body
    except SyntaxError:
        return None
    if isinstance(call, ast.Call) and sum(isinstance(n, ast.Name) for n in ast.walk(call)) == 1:
        found = _CALL.fullmatch(ast.unparse(call.func))
        return found[1] if found else None
    return None


def _make(jobs: list[_Job], draw: bool) -> Iterator[tuple[str, dict[str, bytes]]]:
    """Draw on every core. Each widget is stored once whole, so an interrupted run loses little."""
    with _workers(8 if draw else 1) as pool:
        asked = [pool.submit(drawing.plan, job.source, job.stops) for job in jobs]
        work = []
        for job, answer in zip(jobs, asked, strict=True):
            with _blaming(job):
                plan = answer.result()
            settings = plan.pop("settings") if plan else []
            numbers = range(len(settings)) if draw or not plan else [_opening(plan)]
            chosen = [settings[number] for number in numbers]
            parts = [chosen[i : i + _BATCH] for i in range(0, len(chosen), _BATCH)]
            batches = [pool.submit(drawing.draw, job.source, part) for part in parts]
            work.append((job, plan, numbers, batches))
        total = sum(len(numbers) for _, _, numbers, _ in work)
        with tqdm(
            total=total, desc="Drawing", unit=" frames", mininterval=2, disable=not draw
        ) as bar:
            for job, plan, numbers, batches in work:
                bar.set_postfix_str(job.lecture.stem, refresh=False)
                frames = []
                for batch in batches:
                    with _blaming(job):
                        frames += batch.result()
                    bar.update(len(batch.result()))
                content = _content(plan, dict(zip(numbers, frames, strict=True)))
                if draw:
                    cache.store(job.stored, content)
                yield job.name, content


@contextmanager
def _workers(most: int) -> Iterator[Executor]:
    count = min(psutil.cpu_count(logical=False) or 2, most)
    deaf = (signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for this process to report
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), signal.signal, deaf)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _blaming(job: _Job) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        line = job.source.cells[-1].strip().splitlines()[-1][:60]
        raise CourseError(
            f"The widget `{line}` of {job.lecture.name} cannot be drawn: {error!r}. "
            "Run the lecture in JupyterLab, and try its controls."
        ) from error


def _content(plan: Any, frames: dict[int, tuple[bytes, str]]) -> dict[str, bytes]:
    content = {f"{number}.webp": picture for number, (picture, _) in frames.items() if picture}
    if plan and plan["controls"]:
        said = {number: words for number, (_, words) in frames.items()}
        blank = [number for number, (picture, _) in frames.items() if not picture]
        # A script, since a page that is opened from a file may not fetch anything else.
        index = json.dumps({"grid": plan["grid"], "said": said, "blank": blank})
        content["index.js"] = f"document.currentScript.frames = {index};\n".encode()
    return content | {"plan.json": json.dumps(plan).encode()}


def _opening(plan: dict[str, Any]) -> int:
    """Return the number of the frame at the controls' starting values."""
    place = 0
    for control in plan["controls"]:
        count = control["last"] + 1 if control["kind"] == "film" else len(control["labels"])
        place = place * count + control["start"]
    return int(plan["grid"][place])


def _control(control: dict[str, Any]) -> str:
    label, start = f"<span>{escape(control['label'])}</span>", control["start"]
    if control["kind"] == "choice":
        options = "".join(
            f"<option{' selected' * (i == start)}>{escape(text)}</option>"
            for i, text in enumerate(control["labels"])
        )
        return f'<div><label>{label}<select autocomplete="off">{options}</select></label></div>'
    if control["kind"] == "film":
        more = f'max="{control["last"]}" data-interval="{control["interval"]}"'
        after = '<button type="button" aria-label="Play">▶</button>'
    else:
        labels = control["labels"]
        more = f'max="{len(labels) - 1}" data-labels="{escape(json.dumps(labels))}"'
        after = f'<span class="value" aria-hidden="true">{escape(labels[start])}</span>'
    slider = f'<input type="range" min="0" {more} value="{start}" autocomplete="off">'
    return f"<div><label>{label}{slider}</label>{after}</div>"
