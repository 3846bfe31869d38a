"""A notebook's Markdown as HTML, with formulas that a browser sets with no script or network."""

import re
from html import escape, unescape
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from nbconvert.filters.markdown_mistune import InvalidNotebook, IPythonRenderer, MarkdownWithMath

# TeX can also set a link, a style or a class, which a student's text must not.
_LAYOUT = re.compile(
    r"display(style)?|mathvariant|scriptlevel|stretchy|fence|form|accent(under)?|largeop|"
    r"movablelimits|linethickness|(min|max)size|[lr]space|width|columnalign"
)


def to_html(source: str, attachments: dict[str, dict[str, str]], *, trusted: bool) -> str:
    """Unless it is `trusted`, HTML in `source` is shown as text."""
    renderer = _Renderer(escape=not trusted, allow_harmful_protocols=False, attachments=attachments)
    try:
        return str(MarkdownWithMath(renderer=renderer).render(source))
    except InvalidNotebook:  # It refers to a picture that is not there.
        return f"<pre>{escape(source)}</pre>"


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _formula(body, "inline")

    def block_math(self, body: str) -> str:
        return _formula(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        return _formula(rf"\begin{{{name}}}{body}\end{{{name}}}", "block")


def _formula(tex: str, display: str) -> str:
    """Return MathML, or else what was typed: the marker must miss nothing."""
    typed = f"<code>{escape(tex)}</code>"
    if re.search(r"(?<!\\)%|\\(def|\w*newcommand|newenvironment)", tex):  # These can swallow text.
        return typed
    try:
        known = re.sub(r"\\(begin|end)\{(aligned|eqnarray\*?)\}", r"\\\1{align*}", tex)
        math = convert_to_element(known, display=display)
    except Exception:  # Its errors have no class in common.
        return typed
    # The library's own `convert` would let the HTML in \text{...} through.
    for node in math.iter():
        node.text = unescape(node.text or "")
        node.attrib = {name: text for name, text in node.items() if _LAYOUT.fullmatch(name)}
    return f'<span title="{escape(tex)}">{tostring(math, "unicode")}</span>'
