"""The look of the pages, and the one place where text becomes HTML."""

import re
from html import escape

from ...notebooks import ipynb

_STYLE = """
:root { color-scheme: light dark }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 48rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; overflow-wrap: anywhere }
h2 { display: flex; justify-content: space-between; gap: 1rem; font-size: 1.15rem;
     border-top: 1px solid #8886; padding-top: 1rem }
h2 span + span { white-space: nowrap }
pre, p { white-space: pre-wrap; overflow-wrap: anywhere }
pre, blockquote { background: #8882; padding: .75rem; margin: 1rem 0; white-space: pre-wrap }
pre { font-size: .85rem }
code { background: #8882; padding: 0 .2em }
img { display: block; max-width: 100%; margin: 1rem 0; background: white }
.pass, .fail, .comment, .advice { border-left: 4px solid #888; padding-left: .75rem }
.pass { border-color: #009e73 }
.fail { border-color: #d55e00 }
.advice { border-color: #0072b2; margin: 1rem 0; overflow-wrap: anywhere }
.total { font-size: 1.2rem; font-weight: 600 }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .25rem .75rem .25rem 0 }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
.bar { background: #0072b2; print-color-adjust: exact }
.track { background: #8883; width: 8rem; margin-top: .35rem }
.track .bar { height: .8rem }
.chart { display: flex; gap: 2px; align-items: end; text-align: center; font-size: .85rem }
.chart > div { flex: 1 }
.chart small { display: block; border-top: 1px solid #888 }
.aside { opacity: .75; font-size: .9rem }
"""


def page(title: str, parts: list[str]) -> bytes:
    """Return a whole page, which loads nothing and can run no script."""
    head = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        """<meta http-equiv="Content-Security-Policy" """
        """content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">""",
        tag("title", title),
        f"<style>{_STYLE}</style>",
    ]
    return "\n".join([*head, tag("h1", title), *parts, "</html>\n"]).encode(errors="replace")


def tag(name: str, text: str, style: str = "") -> str:
    """Return an element that shows `text` as it is."""
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{escape(text, quote=False)}</{name}>"


def picture(bundle: object, alt: str) -> str:
    """Return the picture in an output or an attachment, or "" if it has none that is harmless."""
    for kind, text in ipynb.plain_data(bundle).items():
        if kind.startswith("image/"):
            return f'<img alt="{escape(alt)}" src="data:{kind};base64,{"".join(text.split())}">'
    return ""


def message(name: str, text: str, style: str = "") -> str:
    """Like `tag`, with what a check puts in backticks set as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", tag(name, text, style))
