"""Modules that have moved still import under the names that they were released with."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# For each old package: where its modules went.
_MOVES = {
    "qtlib.data": {
        "qtlib.logs.{}": "errors log reader",
        "qtlib.fitting.{}": "rates verdicts",
        "qtlib.fitting.estimate": "fitting",
    },
    "qtlib.course": {
        "qtlib.course.notebooks.{}": "copies files home kernel tasks",
        "qtlib.course.authoring.{}": "build convert exercises lectures",
        "qtlib.course.publishing.{}": "edition lab",
        "qtlib.course.grading.{}": "folder grade intake isolation marks reports validate",
        "qtlib.course.grading.isolation.{}": "autograde workers",
    },
    "qtlib.course.publishing": {"qtlib.course.notebooks.{}": "copies"},
}
NEW_NAMES = {
    f"{package}.{name}": new.format(name)
    for package, moves in _MOVES.items()
    for new, names in moves.items()
    for name in names.split()
}


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        old = name if name in NEW_NAMES else ".".join(name.split(".")[:3])
        loader: Any = self
        if old not in NEW_NAMES:
            return None
        return ModuleSpec(name, loader, origin=NEW_NAMES[old] + name.removeprefix(old))

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ and module.__spec__.origin
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.origin)


def install() -> None:
    sys.meta_path.insert(0, _Finder())
