"""Which of qtlib's files a function depends on, so that a change elsewhere redraws nothing."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from ..notebooks.home import PACKAGE


def fingerprint(name: str) -> str:
    """Return a digest of the code behind a name such as "qtlib.widgets.blow_up"."""
    digest = hashlib.sha256()
    for path in files(name):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def files(name: str) -> list[Path]:
    """Return the module that defines `name`, all that it uses in turn, and any data beside them."""
    found: set[Path] = set()
    waiting = _defining(name)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += [source for used in _uses(path) for source in _defining(used)]
    data = {file for path in found for file in path.parent.glob("files/*") if file.is_file()}
    return sorted(found | data)


def _defining(name: str) -> list[Path]:
    """Follow a dotted name through the packages that only pass it on."""
    first, *parts = name.split(".")
    if first != PACKAGE.name:
        return []
    folder = PACKAGE
    for part in parts:
        if (folder / f"{part}.py").is_file():
            return [folder / f"{part}.py"]
        if not (folder / part).is_dir():
            origin = _imports(folder / "__init__.py").get(part)
            if origin:
                return _defining(origin)
            break
        folder /= part
    return [path for path in folder.rglob("*.py") if PACKAGE / "course" not in path.parents]


@cache
def _imports(path: Path) -> dict[str, str]:
    """Return the full name of each thing that a module imports, by the name it has there."""
    package = path.relative_to(PACKAGE.parent).parts[:-1]
    names: dict[str, str] = {}
    for node in ast.walk(_tree(path)):
        if isinstance(node, ast.Import):
            names |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            for alias in node.names:
                parts = [*base, node.module, alias.name]
                names[alias.asname or alias.name] = ".".join(filter(None, parts))
    return names


@cache
def _uses(path: Path) -> set[str]:
    """Return what a module imports; of a package such as `plots`, only the parts that it names."""
    imports = _imports(path)
    nodes = list(ast.walk(_tree(path)))
    parts = {id(node.value): f".{node.attr}" for node in nodes if isinstance(node, ast.Attribute)}
    named = [node for node in nodes if isinstance(node, ast.Name) and node.id in imports]
    unnamed = imports.keys() - {node.id for node in named}
    return {imports[n.id] + parts.get(id(n), "") for n in named} | {imports[n] for n in unnamed}


@cache
def _tree(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes())
