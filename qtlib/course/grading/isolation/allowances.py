"""Letting a notebook run here as it did on the student's own computer."""

import ast
import copy
import sys
from typing import Any, NoReturn

_US = f"__import__('sys').modules[{__name__!r}]"


class Missing:
    """Stands for a name that could not be imported, and fails only if it is used."""

    def __init__(self) -> None:
        self._error = sys.exc_info()[1]

    def _fail(self, *_: object, **__: object) -> NoReturn:
        raise type(self._error or ImportError())(str(self._error))

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):  # IPython is only looking.
            raise AttributeError(name)
        self._fail()

    __call__ = __getitem__ = __iter__ = _fail


class _CarryOn(ast.NodeTransformer):
    """Confine a failed import to the statements that need it."""

    def visit_Module(self, node: ast.Module) -> ast.Module:
        self.generic_visit(node)
        # The last statement stays bare, since IPython shows its value.
        for place, statement in enumerate(node.body[:-1]):
            if not isinstance(statement, ast.ImportFrom):
                node.body[place] = _or_else(statement, "get_ipython().showtraceback()")
        return node

    def visit_Try(self, node: ast.Try) -> ast.Try:
        return node  # The student has a plan of their own.

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> ast.stmt | list[ast.stmt]:
        module = getattr(node, "module", None)
        if module == "__future__":
            return node
        tries = []
        for alias in node.names:
            one = copy.copy(node)
            one.names = [alias]
            name = (alias.asname or alias.name).partition(".")[0]
            instead = (
                "get_ipython().showtraceback()" if name == "*" else f"{name} = {_US}.Missing()"
            )
            tries.append(_or_else(one, instead))
        return tries

    visit_ImportFrom = visit_Import


def _or_else(statement: ast.stmt, instead: str) -> ast.stmt:
    [wrapped] = ast.parse(f"try: pass\nexcept ImportError: {instead}").body
    for part in ast.walk(wrapped):
        ast.copy_location(part, statement)
    assert isinstance(wrapped, ast.Try)
    wrapped.body = [statement]
    return wrapped


def make(shell: Any) -> None:
    """Allow, in an IPython shell, for other libraries, other ways to plot, and debugging."""
    shell.ast_transformers.append(_CarryOn())
    # There is no screen, so every figure goes into the notebook.
    enable = shell.enable_matplotlib
    shell.enable_matplotlib = lambda gui=None: enable("inline")
    if matplotlib := sys.modules.get("matplotlib"):  # It is there if the notebook names it.
        vars(matplotlib)["use"] = lambda *_, **__: None
    sys.breakpointhook = lambda *_, **__: None
    shell.debugger = lambda force=False: None
