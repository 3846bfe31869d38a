"""Slides as a page for reveal.js."""

import base64
import mimetypes
import re
from collections.abc import Mapping
from html import escape, unescape
from pathlib import Path
from urllib.parse import quote, unquote

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ... import CourseError
from .. import maths
from .outline import Part, Slide

STYLES = ("reveal.css", "maths.css", "frames.css", "slides.css")
SCRIPTS = ("reveal.js", "notes.js", "frames.js", "slides.js")

_KEYS = {"→": "next step", "S": "notes", "F": "full screen", "Esc": "all slides", "?": "more"}
_LINK = re.compile(r'<a href="([^"]*)"[^>]*>(.*?)</a>', re.DOTALL)
_SOURCE = re.compile(r"""<img\b[^>]*?\bsrc=["']([^"']*)["'][^>]*>""")
_FOLD = re.compile(r"</?details[^>]*>|<summary>(.*?)</summary>", re.DOTALL)


def page(slides: list[Slide], widgets: Mapping[str, str], lecture: Path, base: str) -> str:
    """Return the deck. `widgets` has HTML by cell id, and `base` leads to the deck's files."""
    names = [slide.anchor or f"slide-{number}" for number, slide in enumerate(slides)]
    # The notes are copied into a window of their own, which needs the font of the formulas too.
    font = f'<link rel="stylesheet" href="{quote(base)}maths.css">'
    sections = []
    for number, slide in enumerate(slides):
        parts = [_step(p, n, _part(p, widgets, lecture)) for n, p in enumerate(slide.parts)]
        notes = "".join(_part(part, {}, lecture) for part in slide.notes)
        header = _header(slides, names, number) if number else _cover(slides, names)
        sections.append(
            f'<section id="{escape(names[number])}"{" class=cover" * (not number)}>{header}'
            f'<div class="body">{"".join(parts)}</div>'
            f'<aside class="notes">{font * ("tex-" in notes)}{notes}</aside></section>'
        )
    (body,) = maths.typeset([_LINK.sub(lambda link: _link(link, names), "\n".join(sections))])
    styles = "".join(f'<link rel="stylesheet" href="{quote(base)}{name}">' for name in STYLES)
    scripts = "".join(f'<script src="{quote(base)}{name}"></script>' for name in SCRIPTS)
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{escape(slides[0].title)}</title><link rel="icon" href="data:,">{styles}</head>\n'
        f'<body><div class="reveal"><div class="slides">\n{body}\n</div></div>{scripts}'
        "</body></html>\n"
    )


def _cover(slides: list[Slide], names: list[str]) -> str:
    firsts: dict[str, str] = {}
    for slide, name in zip(slides, names, strict=True):
        if slide.sections:
            title = _line(slide.sections[0]) + " <small>optional</small>" * slide.optional
            firsts.setdefault(slide.sections[0], f'<li><a href="#{name}">{title}</a></li>')
    keys = "".join(f"<span><kbd>{key}</kbd> {does}</span>" for key, does in _KEYS.items())
    return (
        f"<h1>{_line(slides[0].title)}</h1><nav><ul>{''.join(firsts.values())}</ul></nav>"
        f'<p class="keys">{keys}</p>'
    )


def _header(slides: list[Slide], names: list[str], number: int) -> str:
    slide = slides[number]
    place = [name for name in slide.sections if name != slide.title] or [slides[0].title]
    skip = ""
    if slide.optional:
        core = (names[n] for n in range(number, len(slides)) if not slides[n].optional)
        after = next(core, None)
        skip = f'<a href="#{after}">optional · X skips</a>' if after else "optional"
        skip = f'<span class="optional">{skip}</span>'
    where = " › ".join(map(_line, place))
    return f"<header><p><span>{where}</span>{skip}</p><h2>{_line(slide.title)}</h2></header>"


def _line(text: str) -> str:
    return maths.markdown(f"# {' '.join(text.split())}").strip()[len("<h1>") : -len("</h1>")]


def _step(part: Part, number: int, html: str) -> str:
    # A slide opens with its first part alone: the picture after a question may give it away.
    waits = part.kind == "answer" or (part.step and number > 0)
    lines = part.kind == "text" and r"\begin{aligned}" in part.content
    kinds = [part.kind, "step" * waits, "lines" * lines]
    return f'<div class="{" ".join(filter(None, kinds))}">{html}</div>'


def _part(part: Part, widgets: Mapping[str, str], lecture: Path) -> str:
    content = part.content
    if part.kind == "figure":
        return widgets.get(part.cell.id) or _figure(content)
    if part.kind in ("code", "output"):
        longest = max(map(len, content.splitlines()), default=1)
        text = escape(content)
        if part.kind == "code":
            text = highlight(content, PythonLexer(), HtmlFormatter(nowrap=True))
        return f'<pre style="--columns: {longest}">{text}</pre>'
    if part.kind == "answer":
        content = _FOLD.sub(lambda tag: f"**{tag[1].strip()}.** " if tag[1] else "", content)
        content = re.sub(r"(?<=\.\*\* )\s+(?=\w|\$[^$])", "", content.strip(), count=1)
    return _SOURCE.sub(lambda tag: _picture(tag, part, lecture), maths.markdown(content))


def _figure(figure: dict[str, str]) -> str:
    data = figure["data"]
    if figure["form"] == "image/svg+xml":
        data = base64.b64encode(data.encode()).decode()
    width = f' width="{escape(str(figure["width"]))}"' if "width" in figure else ""
    source = escape(f"data:{figure['form']};base64,{data.strip()}")
    return f'<img alt="{escape(figure.get("alt", "A figure"))}"{width} src="{source}">'


def _picture(tag: re.Match[str], part: Part, lecture: Path) -> str:
    """Put a picture of the prose inside the page. One on another host becomes a link."""
    address = unquote(unescape(tag[1]))
    pasted = part.cell.get("attachments", {}).get(address.removeprefix("attachment:"))
    if address.startswith("data:"):
        return tag[0]
    if re.match(r"(https?:)?//", address):
        return f'<a href="{tag[1]}">a picture on the web</a>'
    if pasted:
        form, data = next(iter(pasted.items()))
    elif (path := lecture.parent / address).is_file():
        form, data = mimetypes.guess_type(path)[0], base64.b64encode(path.read_bytes()).decode()
    else:
        raise CourseError(f"it shows the picture {address}, which is missing. Mend its address.")
    return tag[0].replace(tag[1], escape(f"data:{form};base64,{data}"))


def _link(link: re.Match[str], names: list[str]) -> str:
    """Keep a link to a slide or to the web. One to a notebook would lead nowhere."""
    if link[1].startswith("#") and link[1][1:] in names:
        return f'<a href="#/{link[1][1:]}">{link[2]}</a>'
    if re.match(r"(https?:)?//", link[1]):
        return f'<a href="{link[1]}" target="_blank" rel="noreferrer">{link[2]}</a>'
    return f'<span class="cited">{link[2]}</span>'
