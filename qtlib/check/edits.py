"""Small edits of a statement, each undoing one kind of slip, the likeliest first.

They are made in the text, not the tree, because `^` and brackets change how a line is parsed.
"""

import ast
import contextlib
import itertools
import re
from collections.abc import Iterator
from types import CodeType
from typing import NamedTuple, cast

# How deep a slip lies: in the writing of Python, in a detail, or in the formula itself.
WRITING, DETAIL, FORMULA = range(3)


class Edit(NamedTuple):
    """The student's line, the kind of slip in it, and its depth."""

    line: str
    kind: str
    depth: int


# The start and end of the text to replace, its replacement, and the kind of slip.
Splice = tuple[int, int, str, str]
# For each kind of slip: patterns, each followed by what might have been meant.
Patterns = dict[str, list[tuple[str, ...]]]

_INTEGERS = "An array of integers drops the fraction of any number that is put into it."
_ALIAS = "Two names refer to one list or array, so changing one changes the other."
_ROUNDING = "A number is rounded too early, or in the wrong direction."
_INDENT = "A line is at the wrong indentation, so it runs too often or too seldom."
_BRACKETS = "Brackets are missing or misplaced, so the operations are done in another order."
_MATRIX = "Numpy works entry by entry unless it is asked for the operation on matrices."
_TRANSPOSED = "Rows and columns are exchanged, here or where the matrix is built or read."
OFF_BY_ONE = "A range, an index or a count is off by one."
_SWAPPED = "Two things are in each other's places."
_SCALE = "A rate and a mean are confused: numpy and scipy take the mean of a random time."
_CARRIED = "A variable is set once, but each pass of a loop needs it afresh."
_SIGN = "A sign is wrong."
_FUNCTION = "A function is used in place of a related one."
_UPDATE = "A variable is overwritten where it should be built up, or the other way round."

_ATOM = r"[\w.]+(?:\([^()]*\))?(?:\*\*[\w.]+)?"
_WRITING: Patterns = {
    "In Python `^` is not a power: it compares the bits of two integers.": [(r"\^", "**")],
    "`//` divides and then drops the fraction.": [("//", "/")],
    "An error has to be raised, not returned or printed.": [
        (r"(return |(?<=  ))(?=ValueError)", "raise "),
        (r"\bprint(?=\()", "raise ValueError"),
    ],
    "The result is not returned.": [(r"\bprint(?=\()", "return ")],
    _BRACKETS: [(rf"(?<!/)/ ?({_ATOM}(?: ?\* ?{_ATOM})+)", r"/(\1)")],
    "`len` and `.size` count every entry, True or False, in every column.": [
        (r"\blen\(", "np.sum("),
        (r"\.size\b", ".shape[0]"),
    ],
    "The chances must be passed by name.": [(r"(choice\((?:[^(),]|\([^()]*\))+, ?)", r"\1p=")],
    "That logarithm is to the wrong base.": [(r"\blog(10|2)\b", "log")],
    "`np.max` and `np.min` reduce one array; they do not compare two things.": [
        (r"\b(?:np\.)?(max|min)\(", r"np.\1imum(")
    ],
    _MATRIX: [
        (r"(?<!\*)\*(?!\*)", "@"),
        ("@", "*"),
        (r"\bnp\.exp\b", "__import__('scipy.linalg').linalg.expm"),
    ],
    _INTEGERS: [(r"(?<=dtype=)int\b|(?<=, )int(?=\))", "float")],
    _ALIAS: [
        (r"\basarray\b", "array"),
        (r"\[(\[.*\] ?\* ?.+?)\] ?\* ?(.+)", r"[\1 for _ in range(\2)]"),
    ],
}
_DETAILS: Patterns = {
    "A comparison treats the case of equality wrongly.": [
        (r"([<>])=", r"\1"),
        (r"(?<!-)([<>])(?!=)", r"\1="),
        ("==", ">=", "<="),
    ],
    "A comparison is the wrong way round.": [("<", ">"), (">", "<")],
    _ROUNDING: [
        (r"\b(?:np\.|math\.)?(?:int|round|floor|ceil)(?=\()", "np.ceil", "np.floor", "float"),
        (r"(?<!/)/(?!/)", "//"),
    ],
    _TRANSPOSED: [(r"\.T\b", ""), (r"axis=0", "axis=1"), (r"axis=1", "axis=0")],
    "The variance of a sample is divided by the wrong count.": [(r"ddof=\d", "ddof=0", "ddof=1")],
    "The logic of a condition or a loop is not what you meant.": [
        (r"\band\b", "or"),
        (r"\bor\b", "and"),
        (r"\bnot ", ""),
        (r"\bbreak\b", "continue"),
        (r"\bcontinue\b", "break"),
        (r"\b(el)?if\b", "while", "if", "elif"),
        (r"\bpop\(\)", "pop(0)"),
        (r"\bpop\(0\)", "pop()"),
    ],
    _UPDATE: [(r" [-+*]= ", " = "), (r" = ?", " += ", " *= ", " &= ")],
    OFF_BY_ONE: [(r" ?[-+] ?1(?![\d.])", ""), (r"(?<== )0(?![\d.])", "1"), (r"(?<== )1$", "0")],
}
_FORMULAS: Patterns = {
    _SIGN: [(r"\+", "-"), ("-", "+"), (r"(?<=exp\()", "-")],
    "Something is multiplied where it should be divided, or the other way round.": [
        (r"(?<!\*)\*(?!\*)", "/"),
        (r"(?<!/)/(?!/)", "*"),
    ],
    "A power is missing or mistyped.": [(r"(?<!\*)\*(?!\*)", "**"), (r" ?\*\* ?2\b", "")],
}
_MISREAD = {
    "A rate and a mean time are confused.": ["(1 / {0})"],
    "A number is far too large or small: in another unit, or a limit that is reached too soon.": [
        "({0} * 60)",
        "({0} / 60)",
        "({0} / 100)",
    ],
    "A chance is used where that of the opposite event is needed.": ["(1 - {0})"],
    "A power is missing or mistyped.": ["({0} ** 2)"],
}
_RELATED = (
    "min max, minimum maximum, argmin argmax, cdf sf pmf, ppf isf, sum mean cumsum, std var, "
    "any all, zeros ones, cumsum cumprod, sum prod, random exponential, integers uniform"
)
_NEW_ARRAYS = ("array", "asarray", "full", "arange", "zeros_like", "empty_like", "full_like")
_COUNTED = ("cdf", "sf", "pmf", "ppf", "factorial", "matrix_power", "integers")


def of_program(
    program: list[str], deepest: int, slow: bool
) -> Iterator[tuple[int, CodeType, Edit]]:
    """Yield the place of a statement, its edited code, and what to tell the student."""
    seen = set()
    texts = [
        (i, _plain(text)) for i, text in enumerate(program) if not re.match("import |from ", text)
    ]
    stages = {
        _writing: WRITING,
        _places: WRITING,
        _brackets: WRITING,
        _details: DETAIL,
        _formulas: FORMULA,
    }
    if slow:  # There are many ways to place brackets, and time for few of them.
        stages[_brackets] = stages.pop(_brackets)
    for stage, depth in stages.items():
        for place, text in reversed(texts) if depth <= deepest else ():
            for start, end, new, kind in stage(text):
                edited = text[:start] + new + text[end:]
                with contextlib.suppress(SyntaxError, ValueError):
                    code = compile(edited, "<cell>", "exec")
                    if edited != text and (identity := (place, _identity(code))) not in seen:
                        seen.add(identity)
                        lines = program[place].splitlines()
                        rows = zip(lines, text.splitlines(), edited.splitlines(), strict=False)
                        line = next((own for own, old, now in rows if old != now), "").strip()
                        yield place, code, Edit(line[:200].replace("`", "'"), kind, depth)


def _identity(code: CodeType) -> tuple[object, ...]:
    """Return what the code does, apart from where it stands in the text."""
    constants = (_identity(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts)
    return code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, *constants


def _plain(text: str) -> str:
    """Blank out comments and sentences, so that no edit is made in them."""

    def blank(match: re.Match[str]) -> str:
        if match[0].startswith("#"):
            return ""
        return (
            match[0]
            if re.fullmatch(r"""['"]\w*['"]""", match[0])
            else re.sub(r"[^'\"\n]", "x", match[0])
        )

    return re.sub(r"""(?s)("{3}|'{3}|["'])(?:\\.|.)*?\1|#[^\n]*""", blank, text)


def _matching(text: str, table: Patterns) -> Iterator[Splice]:
    for kind, patterns in table.items():
        for pattern, *meant in patterns:
            found = list(re.finditer(pattern, text, re.MULTILINE))
            for new in meant:
                yield from ((*match.span(), match.expand(new), kind) for match in found)
                if len(found) > 1 and table is _WRITING:  # A habit is followed everywhere.
                    first = found[0].start()
                    yield first, len(text), re.sub(pattern, new, text, flags=re.M)[first:], kind


class _Source:
    """A statement's text, and where each node of its tree lies in that text."""

    def __init__(self, text: str) -> None:
        self.text, self.nodes = text, list(ast.walk(ast.parse(text)))
        self.lines = text.splitlines(keepends=True)
        stored = [n for n in self.nodes if isinstance(n, ast.Name) and type(n.ctx) is ast.Store]
        given = [n.arg for n in self.nodes if isinstance(n, ast.arg)]
        self.variables = list(dict.fromkeys([*(n.id for n in stored), *given]))
        self.starts = [0, *itertools.accumulate(map(len, self.lines))]

    def span(self, node: ast.expr | ast.stmt) -> tuple[int, int]:
        def place(line: int | None, byte: int | None) -> int:
            row = (line or 1) - 1
            return self.starts[row] + len(self.lines[row].encode()[:byte].decode())

        return place(node.lineno, node.col_offset), place(node.end_lineno, node.end_col_offset)

    def put(
        self, node: ast.expr | ast.stmt, kind: str, *forms: str, **parts: ast.AST
    ) -> list[Splice]:
        """Replace `node` by each of `forms`, in which {0} stands for it."""
        named = {name: f"({ast.unparse(part)})" for name, part in parts.items()}
        own = f"({ast.unparse(node)})"
        return [(*self.span(node), form.format(own, **named), kind) for form in forms]

    def also(self, call: ast.Call, kind: str, *arguments: str) -> list[Splice]:
        end, comma = self.span(call)[1] - 1, ", " * bool(call.args or call.keywords)
        return [(end, end, comma + argument, kind) for argument in arguments]

    def together(self, splices: list[Splice]) -> Splice:
        text, limit = self.text, len(self.text)
        for start, end, new, _ in sorted(splices, reverse=True):
            if end <= limit:  # It is clear of those already made.
                text, limit = text[:start] + new + text[end:], start
        if not splices:
            return 0, 0, "", ""
        last = max(end for _, end, *_ in splices)
        return limit, last, text[limit : len(text) - len(self.text) + last], splices[0][3]

    def indent(self, node: ast.stmt, to: int) -> Splice:
        start, end = self.starts[node.lineno - 1], self.span(node)[1]
        moved = re.sub(rf"(?m)^ {{{node.col_offset}}}", " " * to, self.text[start:end])
        return start, end, moved, _INDENT


def _called(node: ast.Call) -> str:
    return getattr(node.func, "attr", None) or getattr(node.func, "id", "")


def _writing(text: str) -> Iterator[Splice]:
    yield from _matching(text, _WRITING)
    source = _Source(text)
    for node in source.nodes:
        match node:
            case ast.Call() if _called(node) in _NEW_ARRAYS:
                yield from source.also(node, _INTEGERS, "dtype=float")
            case ast.Call(func=ast.Attribute(attr="copy")):
                yield from source.put(node, _INTEGERS, "np.array({0}, float)")
            case ast.Call(args=[number, *_]) if _called(node) == "round":
                yield from source.put(node, _ROUNDING, "{x}", x=number)
            case ast.Call(args=[first, *_]) if _called(node) == "exponential":
                yield from source.put(first, _SCALE, "1 / {0}")
            case ast.Call(args=[_, *_, last]) if _called(node) in ("cdf", "sf", "pdf", "ppf"):
                kind = "scipy takes that argument for a shift, `loc`. A scale has to be named."
                yield from source.put(last, kind, "scale={0}")
            case ast.keyword(arg="scale", value=scale):
                yield from source.put(scale, _SCALE, "1 / {0}")
            case ast.Assign(value=ast.Name() | ast.Subscript() as other):
                yield from source.put(other, _ALIAS, "{0}.copy()")
            case ast.AugAssign(target=ast.Name() as name, op=op, value=value):
                anew = ast.BinOp(name, op, value)
                yield from source.put(node, _ALIAS, name.id + " = {new}", new=anew)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                form = "np.linalg.matrix_power({a}, {b})"
                yield from source.put(node, _MATRIX, form, a=left, b=right)
            case ast.BinOp(left=left, op=ast.Mult() | ast.Add(), right=right):
                kind = "`*` repeats a list and `+` joins lists; arithmetic needs an array."
                for side in (left, right):
                    if isinstance(side, ast.Name | ast.List):
                        yield from source.put(side, kind, "np.array({0})")
            case ast.FunctionDef(body=[*_, ast.Expr(value=last) | ast.Assign(value=last)]):
                yield from source.put(
                    node.body[-1], "The result is not returned.", "return {x}", x=last
                )
            case ast.For(target=ast.Name(id=name)):
                start, end = source.span(node)
                renamed = re.sub(rf"\b{name}\b", f"{name}_", text[start:end])
                yield start, end, renamed, "A loop's variable replaces another of the same name."
        yield from _indentation(source, node)


def _indentation(source: _Source, node: ast.AST) -> Iterator[Splice]:
    body = getattr(node, "body", None)
    for block, after in itertools.pairwise([*body, None]) if isinstance(body, list) else ():
        if isinstance(block, ast.For | ast.While | ast.If):
            inner = block.orelse or block.body
            if len(inner) > 1:
                start, end, moved, kind = source.indent(inner[-1], block.col_offset)
                if isinstance(inner[-1], ast.Return) and not isinstance(block, ast.If):
                    kind = "A `return` inside a loop ends the function on the first pass."
                yield start, end, moved, kind
            if after is not None:
                yield source.indent(after, inner[-1].col_offset)
            for before in body[: body.index(block)][-3:] if isinstance(body, list) else ():
                if isinstance(before, ast.Assign) and not isinstance(block, ast.If):
                    start, kind = source.span(block.body[0])[0], _CARRIED
                    anew = f"{ast.unparse(before)}\n{' ' * block.body[0].col_offset}"
                    # The first edit changes nothing, but makes that the line to be quoted.
                    yield source.together(
                        [*source.put(before.value, kind, "{0}"), (start, start, anew, "")]
                    )
            if isinstance(first := block.body[0], ast.Assign) and len(block.body) > 1:
                # Set afresh on every pass. It is left where it is, but done only once.
                name, (start, end) = ast.unparse(first.targets[0]), source.span(first)
                once = f"if {name!r} not in locals(): {source.text[start:end]}"
                yield start, end, once, "A variable is started afresh on every pass of a loop."


def _brackets(text: str) -> Iterator[Splice]:
    """Add a pair of brackets, remove one, or move one of the two."""
    for line in re.finditer(r".*[-+*/@].*", text):
        at, code = line.start(), line[0]
        opens = [
            m.end() for m in re.finditer(r"(?:^|[-+*/@=(\[,<>]|\breturn|\belse) *(?=[\w(.-])", code)
        ]
        closes = [
            m.start() for m in re.finditer(r"(?<=[\w)\]]) *(?:$|[-+*/@)\],<>:]| for | if )", code)
        ]
        forms = [
            f"{code[:a]}({code[a:b]}){code[b:]}"
            for a, b in itertools.product(opens, closes)
            if re.search(r"[-+*/@]", code[a:b]) and _is_one_piece(code[a:b])
        ]
        for a, b in _pairs(code):
            if not re.search(r"[\w\])]$", code[:a]):  # It is not a call.
                forms.append(f"{code[:a]} {code[a + 1 : b]} {code[b + 1 :]}")
                forms += [_moved(code, a, to) for to in opens if to < b]
            forms += [_moved(code, b, to) for to in closes if to > a + 1]
        yield from ((at, line.end(), form, _BRACKETS) for form in forms)


def _pairs(code: str) -> Iterator[tuple[int, int]]:
    waiting = []
    for place, letter in enumerate(code):
        if letter == "(":
            waiting.append(place)
        elif letter == ")" and waiting:
            yield waiting.pop(), place


def _is_one_piece(code: str) -> bool:
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "x", code)) != code:
        code = shorter
    return not re.search(r"[()\[\],=]", code)


def _moved(code: str, place: int, to: int) -> str:
    without = f"{code[:place]} {code[place + 1 :]}"
    return without[:to] + code[place] + without[to:]


def _places(text: str) -> Iterator[Splice]:
    """Shift the ends of a range or a slice, and exchange arguments."""
    source, swapped = _Source(text), "Two arguments are in each other's places."
    calls = [node for node in source.nodes if isinstance(node, ast.Call)]
    ranges = [call for call in calls if _called(call) in ("range", "arange")]
    ends: list[ast.expr | None] = [end for call in ranges for end in call.args[:2]]
    ends += [end for s in source.nodes if isinstance(s, ast.Slice) for end in (s.lower, s.upper)]
    steps = ("({0} + 1)", "({0} - 1)")
    for end in filter(None, ends):
        yield from source.put(end, OFF_BY_ONE, *steps)
    for call in ranges:
        if len(call.args) == 1:
            yield from source.put(call.args[0], OFF_BY_ONE, "1, {0}", "1, {0} + 1")
    for step in steps:  # Both ends of one range, or the last of every range.
        for group in [*(call.args[:2] for call in ranges), [call.args[-1] for call in ranges]]:
            yield source.together([source.put(end, OFF_BY_ONE, step)[0] for end in group])

    def swap(a: ast.expr, b: ast.expr) -> Splice:
        return source.together(
            [*source.put(a, swapped, "{x}", x=b), *source.put(b, "", "{x}", x=a)]
        )

    for call in calls:
        yield from itertools.starmap(swap, itertools.combinations(call.args[:5], 2))
    for name in sorted(set(map(_called, calls))):  # A habit is followed everywhere.
        alike = [call.args for call in calls if _called(call) == name and len(call.args) > 1]
        yield source.together([swap(a, b) for a, b, *_ in alike])


def _details(text: str) -> Iterator[Splice]:
    source = _Source(text)
    for node in source.nodes:
        counts: list[ast.expr | None] = []
        match node:
            case ast.Call(args=args):
                name = _called(node)
                counts += args if name in _COUNTED else []
                if args and name in ("solve", "eig", "inv", "lstsq", "null_space", "dot", "expm"):
                    yield from source.put(args[0], _TRANSPOSED, "{0}.T")
                if name in ("std", "var"):
                    kind = "The variance of a sample is divided by the wrong count."
                    yield from source.also(node, kind, "ddof=1")
                elif name in ("sum", "mean", "max", "min"):
                    yield from source.also(node, "An axis is missing.", "axis=0", "axis=1")
                    kind = "The least or greatest is chosen by the wrong quantity."
                    keys = [f"key={ast.unparse(a)}.get" for a in args[:1]]
                    yield from source.also(node, kind, "key=lambda pair: pair[-1]", *keys)
                elif name in ("exponential", "uniform", "random", "choice", "gamma"):
                    kind = "One random draw is shared where each needs its own."
                    yield from source.also(node, kind, *(f"size={n}" for n in source.variables))
                elif name in ("sorted", "sort"):
                    yield from source.also(node, "The order is reversed.", "reverse=True")
                elif name in ("argmax", "argmin", "index"):
                    kind = (
                        "That gives a place in an array, not the value that belongs to the place."
                    )
                    yield from source.put(
                        node, kind, *(f"list({n})[{{0}}]" for n in source.variables)
                    )
                elif name == "searchsorted":
                    yield from source.also(node, OFF_BY_ONE, "side='right'")
            case ast.Subscript(value=matrix, slice=ast.Tuple(elts=parts)):
                yield from source.put(matrix, _TRANSPOSED, "{0}.T")
                counts += [part for part in parts if not isinstance(part, ast.Slice)]
            case ast.Subscript(slice=index) if not isinstance(index, ast.Slice):
                counts.append(index)
            case ast.BinOp(left=left, op=ast.MatMult(), right=right):
                yield from source.put(
                    node, _TRANSPOSED, "{b} @ {a}", "{a}.T @ {b}", a=left, b=right
                )
            case ast.BinOp(op=ast.Pow(), right=right):
                counts.append(right)
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                yield from source.put(
                    node, "A ratio is upside down.", "({b} / {a})", a=left, b=right
                )
            case ast.BinOp(op=ast.Sub()):
                yield from source.put(node, "A difference is the wrong way round.", "(-{0})")
            case ast.AugAssign() | ast.Expr():
                yield from source.put(
                    node, "That line does something that should not be done.", "pass"
                )
            case ast.Tuple(elts=[a, b]):
                yield from source.put(node, _SWAPPED, "({b}, {a})", a=a, b=b)
        for count in filter(None, counts):
            yield from source.put(count, OFF_BY_ONE, "({0} + 1)", "({0} - 1)")
    yield from _matching(text, _DETAILS)
    families = [family.split() for family in _RELATED.split(", ")]
    related = [(rf"\b{name}(?=\()", *family) for family in families for name in family]
    yield from _matching(text, {_FUNCTION: related})


def _formulas(text: str) -> Iterator[Splice]:
    yield from _matching(text, _FORMULAS)
    source = _Source(text)
    called = {node.func for node in source.nodes if isinstance(node, ast.Call)}
    called |= {node.value for node in source.nodes if isinstance(node, ast.Attribute)}
    used = [node for node in source.nodes if isinstance(node, ast.Name) and node not in called]
    names = {node.id for node in used} | {n.arg for n in source.nodes if isinstance(n, ast.arg)}
    numbers = [node for node in source.nodes if isinstance(getattr(node, "value", ""), int | float)]
    for node in [*numbers, *used]:
        for kind, forms in _MISREAD.items():
            yield from source.put(cast(ast.expr, node), kind, *forms)
    for node in used:
        others = sorted(names - {node.id})
        yield from source.put(node, "One variable is used in place of another.", *others)
    for part in source.nodes:
        if isinstance(part, ast.BinOp):
            what = "term" if isinstance(part.op, ast.Add | ast.Sub) else "factor"
            kind = f"There is a {what} too many."
            yield from source.put(part, kind, "{a}", "{b}", a=part.left, b=part.right)
    for part in source.nodes:
        if isinstance(part, ast.Assign | ast.Return) and part.value:
            for name in sorted(names):
                factors = (f"{{0}} * {name}", f"{{0}} / {name}")
                yield from source.put(part.value, "A factor or a divisor is missing.", *factors)
                terms = (f"{{0}} + {name}", f"{{0}} - {name}")
                yield from source.put(part.value, "A term is missing.", *terms)
