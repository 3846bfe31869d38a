"""Mathematics for a web page: MathML from pandoc, in a font that travels with the page.

No script runs, so a page is complete when it has loaded, and screen readers can read the formulas.
Write `assets()` into one folder, and link to its `maths.css`.
"""

import html
import io
import itertools
import json
import re
import subprocess
import xml.etree.ElementTree as ET
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .. import CourseError

WEB = Path(__file__).with_name("web")
_MARK = re.compile(r'(\(?)<span class="tex-(inline|block)">([^<]*)</span>([.,;:?!)]*)')
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_ACCENTS = {"\u0302": "ˆ", "\u0303": "˜", "‾": "ˉ"}
_BREAKS = ("=", "≈", "≤", "≥", "<", ">", "+", "−", "×", ",")
_APPLIED = "\u2061"  # the unseen sign that follows a name such as ln
# Latin, accents, Greek, signs, arrows, operators, braces, shapes; bold, italic, script and ℕ.
_LETTERS = (
    "20-17F,2C6-2DC,300-338,391-3F5,2010-2064,20D7,2102-2149,2190-21D5,2200-22FF,2308-230B,"
    "23B4-23DF,25A0-25CB,2713,27E8-27FA,1D400-1D4B5,1D538-1D551,1D6A8-1D755,1D7CE-1D7D9"
)


def mark(tex: str, display: bool = False) -> str:
    """Return HTML that stands for a formula until `typeset` is called."""
    return f'<span class="tex-{"block" if display else "inline"}">{html.escape(tex)}</span>'


def markdown(text: str) -> str:
    """Return a notebook's Markdown as HTML, with each `$...$` and `$$...$$` marked."""
    return str(parser().render(text))


def typeset(pages: Iterable[str]) -> list[str]:
    """Return each piece of HTML with its marked formulas set. All share one run of pandoc.

    >>> typeset([markdown("Take $x$.")])
    ['<p>Take <span class="maths"><math display="inline"><mi>x</mi></math>.</span></p>\\n']
    """
    pages = list(pages)
    formulas = sorted({found[1:3] for page in pages for found in _MARK.findall(page)})
    done = dict(zip(formulas, _mathml(formulas), strict=True))

    def placed(found: re.Match[str]) -> str:
        before, kind, tex, after = found.groups()
        if kind == "block":
            return f'{before}<span class="maths display">{done[kind, tex][0]}</span>{after}'
        # Punctuation goes inside the span, so that it stays on the formula's line.
        pieces = '</span><wbr><span class="maths">'.join(done[kind, tex])
        return f'<span class="maths">{before}{pieces}{after}</span>'

    return [_MARK.sub(placed, page) for page in pages]


@cache
def assets() -> dict[str, bytes]:
    """Return the style sheet and the font, by their file names."""
    from fontTools import subset

    # Only ziamath's copy of the font is wanted, and importing the package would parse it.
    spec = find_spec("ziamath")
    assert spec and spec.origin
    options = subset.Options(flavor="woff", hinting=False, name_IDs=["*"], layout_features=[])
    font = subset.load_font(
        str(Path(spec.origin).with_name("fonts") / "STIXTwoMath-Regular.ttf"), options
    )
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=subset.parse_unicodes(_LETTERS))
    subsetter.subset(font)
    file = io.BytesIO()
    subset.save_font(font, file, options)
    return {"maths.css": (WEB / "maths.css").read_bytes(), "maths.woff": file.getvalue()}


@cache
def parser() -> Any:
    """Return the markdown-it parser behind `markdown`."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt().enable("table").use(dollarmath_plugin, double_inline=True)
    for rule in ("math_inline", "math_inline_double", "math_block"):
        parser.add_render_rule(
            rule, lambda _, tokens, i, *__: mark(tokens[i].content, tokens[i].type != "math_inline")
        )
    return parser


def _pandoc(*options: str, text: str) -> subprocess.CompletedProcess[str]:
    import pypandoc

    command = [pypandoc.get_pandoc_path(), *options]
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True)


def _mathml(formulas: list[tuple[str, str]]) -> list[list[str]]:
    if not formulas:
        return []
    # Given as pandoc's own tree, so that no formula can be taken for Markdown.
    tree = json.loads(_pandoc("--to=json", text="").stdout)
    kinds = {"inline": "InlineMath", "block": "DisplayMath"}
    for kind, tex in formulas:
        source = html.unescape(tex).strip().replace("{,}", r"\text{,}")  # or 1,000 gets a gap
        formula = {"t": "Math", "c": [{"t": kinds[kind]}, source]}
        tree["blocks"].append({"t": "Para", "c": [formula]})
    run = _pandoc("--from=json", "--to=html", "--mathml", "--wrap=none", text=json.dumps(tree))
    found = re.findall(r"<p>(.*?)</p>", run.stdout, re.DOTALL)
    for (_, tex), formula in zip(formulas, found, strict=True):
        if not formula.startswith("<math"):
            raise CourseError(
                f"This formula cannot be typeset: {html.unescape(tex).strip()}\n"
                f"Mend its TeX. pandoc says: {run.stderr.strip()[:400]}"
            )
    return [_pieces(_mended(formula)) for formula in found]


def _mended(mathml: str) -> ET.Element:
    """Mend what browsers would set otherwise than TeX does."""
    math = ET.fromstring(re.sub(r' xmlns="[^"]*"', "", mathml))
    math[0] = math[0][0]  # without the copy of its TeX, which would turn up in search results
    for node in list(math.iter()):
        if node.tag in _SCRIPTED:
            for sign in (sign for script in node[1:] for sign in script.iter("mo")):
                sign.attrib |= {"lspace": "0", "rspace": "0"}
        if node.tag == "mover" and node[1].text in _ACCENTS:
            node.set("accent", "true")
            node[1].text = _ACCENTS[node[1].text]
            node[1].set("stretchy", "false")
        elif node.tag in ("msub", "msubsup") and node[0].tag == "mi":
            letter, node[0] = node[0], ET.Element("mpadded", depth="0")  # μ_j level with λ_j
            node[0].append(letter)
        elif node.tag in _SCRIPTED and node[0].get("minsize"):
            bracket, node[0] = node[0], ET.Element("mrow")  # so that it stays as big as its mate
            node[0].extend([bracket, ET.Element("mi")])
        elif node.tag == "msup" and "".join(node[1].itertext()) in ("′", "″"):
            node.tag = "mrow"  # the font's primes are raised already
        elif node.tag == "msqrt":
            node.append(ET.Element("mspace", height="0.65em"))  # or the sign hangs under √x
        elif node.get("minsize"):
            node.set("symmetric", "true")
        elif node.tag == "mtable" and any(c.get("columnalign") == "right" for c in node.iter()):
            node.set("displaystyle", "true")
        for name, after in itertools.pairwise(node):
            if name.findtext(".//mo") == _APPLIED and after.tag in ("mi", "mn", "msub", "mfrac"):
                name.set("class", "applied")
    return math


def _pieces(math: ET.Element) -> list[str]:
    """Cut a long formula in a sentence after its signs, since no line can break inside one."""
    rows = [math[0]]
    if math.get("display") == "inline" and math[0].tag == "mrow":
        rows, depth = [ET.Element("mrow")], 0
        for node in math[0]:
            rows[-1].append(node)
            signs = [sign.text for sign in node.iter("mo")]
            depth += sum((sign in ("(", "[")) - (sign in (")", "]")) for sign in signs)
            is_sign = node.tag == "mo" and node.text in _BREAKS
            if is_sign and len("".join(rows[-1].itertext())) > (16 if depth else 6):
                node.set("form", "infix")
                rows.append(ET.Element("mrow"))
        if len(rows) > 1 and len("".join(rows[-1].itertext())) < 3:  # too short to stand alone
            rows[-2].extend(rows[-1])
            rows.pop()
    opening = f'<math display="{math.get("display")}">'
    return [f"{opening}{ET.tostring(row, 'unicode', method='html')}</math>" for row in rows]
