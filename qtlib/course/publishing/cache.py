"""Files that are slow to make, kept from one build to the next."""

import hashlib
import io
import json
import os
import sys
import zipfile
from collections.abc import Callable, Mapping
from importlib.metadata import distributions
from pathlib import Path

from jupyter_core.paths import jupyter_data_dir

from ..notebooks import files, ipynb
from ..notebooks.home import PACKAGE, read

Files = dict[str, bytes]
Say = Callable[[str], object]


def folder() -> Path:
    """Return where they are kept. The variable QTLIB_CACHE can name another place."""
    return Path(os.environ.get("QTLIB_CACHE") or Path(jupyter_data_dir(), "qtlib"))


def digest(*values: object) -> str:
    """Return a fingerprint of what JSON can hold, and of bytes."""
    return ipynb.digest(json.dumps(values, default=lambda b: hashlib.sha256(b).hexdigest()))


def store(path: Path, content: Mapping[str, bytes]) -> None:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in content.items():
            archive.writestr(name, data)
    files.write(path, file.getvalue())


def load(path: Path) -> Files:
    """Return what was stored, or nothing if it is missing or damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    except (OSError, EOFError, zipfile.BadZipFile):
        return {}


class Steps:
    """The steps of a build. Each is done again only if its inputs, qtlib or a library changed."""

    def __init__(self, say: Say) -> None:
        self._say = say
        libraries = sorted({(found.name, found.version) for found in distributions()}, key=str)
        self._tools = digest(sys.version, libraries, read(PACKAGE.parent, PACKAGE.name))

    def do(self, what: str, inputs: object, make: Callable[[Say], Files]) -> Files:
        """Return the files that `make` gives, and repeat its warnings even if it does not run."""
        path, key = folder() / "book" / f"{what}.zip", digest(self._tools, inputs)
        made = load(path)
        if key not in made:
            self._say(f"Making the {what}.")
            warnings: list[str] = []
            made = make(warnings.append) | {key: "\n".join(warnings).encode()}
            store(path, made)
        if said := made.pop(key):
            self._say(said.decode())
        return made
