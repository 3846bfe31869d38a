"""The optional libraries that papers, the book and slides need."""

import os
import shlex
import subprocess
import sys
from importlib.util import find_spec

from .. import CourseError

# The `publish` extra of pyproject.toml, by the name that each library is imported under.
PUBLISH = {
    "markdown_it": "markdown-it-py>=3",
    "mdit_py_plugins": "mdit-py-plugins>=0.4",
    "myst_nb": "myst-nb>=1.3",
    "pypandoc": "pypandoc-binary>=1.17",
    "sphinx": "sphinx>=8",
    "sphinx_revealjs": "sphinx-revealjs>=3.2,<4",
    "typst": "typst>=0.15.2",
    "ziamath": "ziamath>=0.12",
}


def require(command: str) -> None:
    """Raise CourseError, with the line that installs them, if libraries of the extra are missing.

    Call it before importing any of them. `command` is what the user ran, such as "qtlib book".
    The line names this Python and the libraries themselves, so it is right in any folder, however
    qtlib was installed.
    """
    if missing := [wanted for module, wanted in PUBLISH.items() if find_spec(module) is None]:
        python = sys.executable
        python = subprocess.list2cmdline([python]) if os.name == "nt" else shlex.quote(python)
        libraries = " ".join(f'"{wanted}"' for wanted in missing)
        raise CourseError(
            f"`{command}` needs libraries that are not installed. Run this, and then try again:\n"
            f"  {python} -m pip install {libraries}"
        )
