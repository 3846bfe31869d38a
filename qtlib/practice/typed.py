"""Reading what a student types as a number. The text is parsed, and never run."""

import ast
import math
import operator
import re
from collections.abc import Callable

from ..check.answers import Unreadable

LONGEST = 200  # characters

_FUNCTIONS: dict[str, Callable[[float], float]] = dict(
    exp=math.exp, sqrt=math.sqrt, ln=math.log, log=math.log
)
_CONSTANTS = {"e": math.e, "pi": math.pi}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,  # on floats, so that 9**9**9 overflows at once
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_SIGNS = {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "^": "**", "²": "**2", "³": "**3"}
_TOKEN = re.compile(r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*(%?)|([a-z]+)|(\*\*|\S)")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_HOW = "Type a number such as 0.25 or 25%, or a calculation such as 2/3 or 1-exp(-2)"


def readings(text: str, unit: str = "") -> list[float]:
    """Return the number that `text` stands for, or both where a comma can be read two ways.

    >>> readings("1 - exp(-2)"), readings("25%"), readings("0,25 minutes", "minutes")
    ([0.8646647167633873], [0.25], [0.25])
    >>> readings("1,250")
    [1.25, 1250.0]
    """
    if len(text) > LONGEST:
        raise Unreadable(f"is over {LONGEST} characters long. {_HOW}")
    text = text.lower().translate(str.maketrans(_SIGNS)).strip().removeprefix("=").strip()
    if (tail := re.search(r"[a-z][a-z ]*$", text)) and _is_unit(tail[0], unit.lower()):
        text = text[: tail.start()].strip()
    if not text:
        raise Unreadable(f"is empty. {_HOW}")
    forms = [_DECIMAL_COMMA.sub(".", text)]
    if _THOUSANDS.fullmatch(text):
        forms = [form for form in forms if form.count(".") == 1] + [text.replace(",", "")]
    return [_evaluate(form) for form in forms]


def _is_unit(word: str, unit: str) -> bool:
    """Whether `word` is the unit, or is short for it, as "min" and "mins" are for minutes."""
    return word not in _CONSTANTS and unit.startswith(word[0] + word[1:].removesuffix("s"))


def _evaluate(text: str) -> float:
    try:
        return _value(ast.parse(_as_python(text), mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError):
        raise Unreadable(f"cannot be read. {_HOW}") from None
    except ZeroDivisionError:
        raise Unreadable("divides by zero") from None
    except OverflowError:
        raise Unreadable("is too large a number") from None
    except ValueError:
        raise Unreadable("takes a root, power or logarithm that has no real value") from None


def _as_python(text: str) -> str:
    """Keep only known signs and names, and write in the * of 2(1 + e) or 3exp(-1)."""
    parts: list[str] = []
    after_value = False
    for number, per_cent, name, sign in _TOKEN.findall(text):
        if name and name not in _FUNCTIONS and name not in _CONSTANTS:
            raise Unreadable(f"has the word `{name}`. {_HOW}")
        if sign and sign not in ("+", "-", "*", "/", "**", "(", ")"):
            raise Unreadable(f"cannot be read. {_HOW}")
        if after_value and (name or sign == "("):
            parts.append("*")
        parts.append(
            repr(_finite(float(number)) / (100 if per_cent else 1)) if number else name or sign
        )
        after_value = bool(number) or name in _CONSTANTS or sign == ")"
    return " ".join(parts)


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(float(number)):
            return number
        case ast.Name(name) if name in _CONSTANTS:
            return _CONSTANTS[name]
        case ast.UnaryOp(sign, inner):
            return _OPERATORS[type(sign)](_value(inner))
        case ast.BinOp(left, sign, right):
            return _finite(_OPERATORS[type(sign)](_value(left), _value(right)))
        case ast.Call(ast.Name(name), [inner], []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(inner))
    raise SyntaxError


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise OverflowError
    return number
