"""Running a test cell, in the student's kernel, as if no earlier cell had interfered with it.

This undoes accidents, such as a variable called `check` or `max`, and plain cheating, such as
replacing `np.isclose`. It is no barrier: code in the same process can reach the guard as well.
"""

import ast
import builtins
import operator
import sys
import warnings
from collections.abc import Iterator
from itertools import repeat
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from IPython.core.inputtransformer2 import TransformerManager

from qtlib.check import CheckFailed

_WATCHED = {"base64", "builtins", "hashlib", "math", "numpy", "qtlib", "scipy"}
_BUILT_IN = frozenset(name for name in vars(builtins) if not name.startswith("_"))
_MISSING = object()

_modules: dict[str, ModuleType] = {}
_attributes: dict[Any, dict[str, Any]] = {}  # by module or class
_code: dict[FunctionType, Any] = {}


def call_text(setup: str, test: str) -> str:
    """Return the code that has a kernel run `test` under the guard."""
    return f"__import__('sys').modules[{__name__!r}].run_test({setup!r}, {test!r})"


def remember() -> None:
    """Note the libraries' functions as they are, before any student's code has run."""
    exec("from qtlib import *", {})  # What has not been loaded could not be noted.
    for name, module in list(sys.modules.items()):
        top = name.partition(".")[0]
        if name in _modules or top not in _WATCHED or (top != "qtlib" and _is_inner(name)):
            continue
        _modules[name] = module
        for owner in [module, *(_own(module, type) if top == "qtlib" else ())]:
            _attributes[owner] = {k: v for k, v in vars(owner).items() if _is_fixed(k, v)}
            if top == "qtlib":
                _code.update((found, found.__code__) for found in _own(owner, FunctionType))


def run_test(setup: str, test: str) -> object:
    """Run `test` on the student's answers, with the names of `setup` and of Python restored."""
    notebook = sys._getframe(1).f_globals
    _restore()
    # A copy, so that the student's functions go on seeing the student's own names.
    names = {name: thing for name, thing in notebook.items() if name not in _BUILT_IN}
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        _run(setup, names)
        before = dict(names)
        try:
            result = _run(test, names)
        finally:
            notebook.update({k: v for k, v in names.items() if before.get(k, _MISSING) is not v})
    if replaced := _restore():
        raise CheckFailed(f"Your code replaces `{replaced[0]}` while it is being checked.")
    return result


def _run(source: str, names: dict[str, Any]) -> object:
    """Run a cell. Return the value of its last line, which nbgrader takes as partial credit."""
    try:
        tree = ast.parse(source)
    except SyntaxError:
        tree = ast.parse(TransformerManager().transform_cell(source))
    last = tree.body[-1] if tree.body else None
    if not isinstance(last, ast.Expr) or source.rstrip().endswith(";"):
        exec(compile(tree, "<test>", "exec"), names)
        return None
    exec(compile(ast.Module(tree.body[:-1], []), "<test>", "exec"), names)
    return eval(compile(ast.Expression(last.value), "<test>", "eval"), names)


def _restore() -> list[str]:
    """Put back whatever was replaced, and return its names."""
    replaced = []
    for owner, saved in _attributes.items():
        present = owner.__dict__
        if all(map(operator.is_, map(present.get, saved, repeat(_MISSING)), saved.values())):
            continue  # the usual case, and much quicker to tell in this way
        for name in [k for k in saved if present.get(k, _MISSING) is not saved[k]]:
            setattr(owner, name, saved[name])
            replaced.append(f"{owner.__name__}.{name}")
    for function, code in _code.items():
        if function.__code__ is not code:
            function.__code__ = code
            replaced.append(function.__name__)
    sys.modules.update(_modules)
    return replaced


def _is_inner(module: str) -> bool:
    return "._" in module or module.count(".") > 1


def _is_fixed(name: str, value: object) -> bool:
    """Whether an attribute is one that no library changes by itself."""
    is_method = hasattr(type(value), "__get__")  # or a property, cached or not
    return callable(value) or is_method or isinstance(value, ModuleType) or name.isupper()


def _own(owner: Any, kind: type) -> Iterator[Any]:
    for value in vars(owner).values():
        if isinstance(value, kind) and value.__module__.startswith("qtlib"):
            yield value
