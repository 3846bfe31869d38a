"""Reading what a student types as a number. The text is parsed, and never run."""

import ast
import math
import operator
import re
import unicodedata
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
# Each way of writing, and what it stands for. They are applied in this order.
_REWRITES = (
    (r"^.*[=≈~](?=.*[0-9e])|=$|€|\b(?:math|np)\.", ""),
    (r"[−‐-―]", "-"),
    (r"[×·⋅∗]|(?<![a-z])x(?![a-z])", "*"),
    (r"÷", "/"),
    (r"\^", "**"),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
    (r"√", " sqrt"),
    (r"π", " pi"),
    (r"per ?cent", "%"),
    (r"(?<![a-z])hrs?\b", "hours"),
    (r"(?<![a-z])ms\b", "milliseconds"),
    (r"^ *([0-9]+) +([0-9]+/[0-9]+)(?=[a-z ]*$)", r"(\1+\2)"),
    (r"(?<=[0-9]) (?=[0-9]{3}(?![0-9]))", ""),
    (r"(exp|sqrt|ln) *([0-9][0-9.,]*)(?![0-9.,(a-z!%]|\*\*)", r"\1(\2)"),
)
_RAISED = re.compile(r"[⁺⁻⁰¹²³⁴-⁹]+")
_LAST_WORD = re.compile(r"[ /]*([a-z]+)\.?$")
_TOKEN = re.compile(r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*([%!]?)|([a-z]+)|(\*\*|\S)")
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
    text = unicodedata.normalize("NFKC", _RAISED.sub(r"^(\g<0>)", text)).lower().strip()
    for pattern, meaning in _REWRITES:
        text = re.sub(pattern, meaning, text, flags=re.ASCII)
    if not (text := _without(unit.lower(), text.strip())):
        raise Unreadable(f"is empty. {_HOW}")
    forms = [re.sub(r",(?=[0-9])", ".", text)]
    if _THOUSANDS.fullmatch(text):
        forms = [form for form in forms if form.count(".") == 1] + [text.replace(",", "")]
    return [_evaluate(form) for form in forms]


def _without(unit: str, text: str) -> str:
    """Take off the unit, in full or cut short, as in "12 mins." or "5 cars/h". Refuse another."""
    while (last := _LAST_WORD.search(text)) and last.start() and last[1] not in _CONSTANTS:
        stem = last[1][0] + last[1][1:].removesuffix("s")
        if any(word.startswith(stem) for word in [*unit.split(), "an", "per"]):
            text = text[: last.start()]
        elif unit not in ("", "fraction") and stem not in _FUNCTIONS:
            raise Unreadable(f"ends in `{last[1]}`. The unit is {unit}: type just the number")
        else:
            break
    return text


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
    for number, suffix, name, sign in _TOKEN.findall(text):
        if name and name not in _FUNCTIONS and name not in _CONSTANTS:
            raise Unreadable(f"has the word `{name}`. {_HOW}")
        if sign and sign not in ("+", "-", "*", "/", "**", "(", ")"):
            raise Unreadable(f"cannot be read. {_HOW}")
        if after_value and (name or sign == "("):
            parts.append("*")
        parts.append(repr(_number(_finite(float(number)), suffix)) if number else name or sign)
        after_value = bool(number) or name in _CONSTANTS or sign == ")"
    return " ".join(parts)


def _number(value: float, suffix: str) -> float:
    if suffix != "!":
        return value / 100 if suffix else value
    if not value.is_integer():
        raise SyntaxError
    return float(math.factorial(int(min(value, 171))))  # 171! overflows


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
