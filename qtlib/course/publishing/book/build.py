"""From a course to the files of its site."""

import io
import os
import re
import tempfile
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from ... import CourseError
from ...notebooks import copies
from ...notebooks.home import PACKAGE, STUDENT_PAGES, home, read
from .. import edition, frames, maths
from ..cache import Files, Say, Steps
from . import extension, pages, printing, problems
from .links import Links

_RECORD = ".qtlib-book.json"
_SETTINGS = {
    "project": "Queueing theory",
    "extensions": ["myst_nb", extension.__name__],
    "nb_execution_mode": "off",
    "nb_merge_streams": True,
    "nb_render_markdown_format": "myst",
    "myst_disable_syntax": ["myst_line_comment", "myst_target", "myst_role"],  # text, to Jupyter
    "myst_enable_extensions": ["dollarmath", "amsmath", "html_image", "strikethrough"],
    "myst_dmath_double_inline": True,
    "myst_all_links_external": True,  # left as they are written, for `Links`
    "smartquotes_action": "q",
    "suppress_warnings": ["myst.header"],  # a result's heading is of level 4 wherever it stands
    "html_theme": "theme",
    "html_theme_path": [str(Path(__file__).parent)],
    "html_math_renderer": "mathml",
    "html_copy_source": False,
    "html_use_index": False,
    "html_permalinks_icon": "#",
}


def write_book(
    root: Path,
    folder: Path,
    *,
    through: str | None = None,
    repo: str | None = None,
    say: Say = print,
) -> copies.Changes:
    """Write the site of the course in `root` to `folder`, or bring it up to date.

    Only files that an earlier run wrote, and that nobody has changed, are replaced or removed.
    """
    _check_folder(root, folder)
    steps = Steps(say)
    # Each folder by its name, since it may be a link.
    tasks = [
        f"{p}/{f.name}" for p in ("exercises", "solutions") for f in sorted(root.glob(f"{p}/*"))
    ]
    written = read(root, "lectures", *STUDENT_PAGES, *tasks), read(home(), *STUDENT_PAGES)
    course = steps.do(
        "students' notebooks",
        (written, through, repo),
        lambda _: edition.released(root, through=through, repo=repo),
    )
    contents = pages.contents(course, repo)
    lectures, links = contents["lectures"], Links(contents["lectures"])

    site = {".nojekyll": b""}  # or GitHub Pages would leave out _static
    widgets = frames.widgets([root / lecture.source for lecture in lectures])
    for lecture in lectures:
        lecture.widgets = widgets[root / lecture.source]
        site |= {n: b for widget in lecture.widgets.values() for n, b in widget.files.items()}
    downloads = [name for name in course if name.startswith("lectures/")]
    downloads += [name for page in contents["exercises"] for name in (page.source, *page.beside)]
    site |= {f"notebooks/{name}": course[name] for name in downloads}
    kinds = sorted({kind for part in contents.values() for page in part for kind in page.kinds})
    site |= steps.do(
        "practice problems",
        (kinds, links.places),
        lambda _: problems.files(kinds, lambda html: links.added(html, "../")),
    )
    paths = {*site, *(page.name for part in contents.values() for page in part)}
    context = {**contents, "paths": paths, "repo": repo, "more_to_come": through is not None}
    site |= steps.do(
        "pages",
        (course, through, repo, sorted(paths)),  # the path of a widget changes when the widget does
        lambda warn: _pages(course, contents, context, warn),
    )
    site |= steps.do(
        "PDF",
        (course, through),
        lambda warn: {printing.NAME: printing.book(course, contents, through=through, say=warn)},
    )
    return copies.refresh(folder, site, _RECORD)


def _check_folder(root: Path, folder: Path) -> None:
    """Refuse a folder from which the course's answers would be published, or the site be copied."""
    here, course = folder.resolve(), root.resolve()
    parts = [PACKAGE, *(course / part for part in ("lectures", "exercises", "solutions", "docs"))]
    if course.is_relative_to(here) or any(map(here.is_relative_to, parts)):
        raise CourseError(
            f"{folder} holds the course's own files. Give the site a folder to itself, "
            f"such as {course / 'site'}."
        )
    if here.exists() and not here.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for the site.")


def _pages(
    course: Files, contents: dict[str, list[pages.Page]], context: dict[str, Any], warn: Say
) -> Files:
    """Return the pages with their figures, the search index and the theme's files."""
    made = {f"_static/{n}": content for n, content in (maths.assets() | frames.assets()).items()}
    sources = {n: content for n, content in course.items() if not n.endswith((".ipynb", ".md"))}
    sources["index.md"] = b"# Queueing theory\n"
    for page in (page for part in contents.values() for page in part):
        sources[page.source], pictures = pages.prepare(page, course[page.source])
        made |= pictures
    links = Links(contents["lectures"])
    with tempfile.TemporaryDirectory() as scratch, patch_docutils(), docutils_namespace():
        source, out, trees = (Path(scratch, name) for name in ("source", "out", "trees"))
        for name, content in sources.items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_bytes(content)
        warnings = io.StringIO()
        app = Sphinx(source, None, out, trees, "html", dict(_SETTINGS), None, warnings)
        extension.connect(app, context, links)
        app.build()
        plain = re.sub(r"\x1b\[[0-9;]*m", "", warnings.getvalue())  # without its colours
        plain = re.sub(r"\.ipynb:(\d+)\d{4}:", r".ipynb, cell \1:", plain)  # as myst-nb counts
        if plain:
            warn(plain.replace(f"{source.resolve()}{os.sep}", "").strip())
        paths = [path for path in out.rglob("*") if path.is_file() and path.name[0] != "."]
        made |= {path.relative_to(out).as_posix(): path.read_bytes() for path in paths}
    if links.lost:
        warn(f"Not on the site, so links to them are left as text: {', '.join(sorted(links.lost))}")
    names = [name for name in made if name.endswith(".html")]
    try:
        typeset = maths.typeset(made[name].decode() for name in names)
    except CourseError:  # one page at a time is slower, but tells which
        for page in (page for part in contents.values() for page in part):
            with edition.naming(page.source):
                maths.typeset([made[f"{page.name}.html"].decode()])
        raise
    return made | {name: page.encode() for name, page in zip(names, typeset, strict=True)}
