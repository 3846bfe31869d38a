"""The commands of the instructors' pages, and a clone of one week to run them in."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = ("instructors.md", "grading.md")
TEXT = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in PAGES)
BLOCKS = re.findall(r"```sh\n(.*?)```", TEXT, re.DOTALL)


def block(words):
    [found] = [text for text in BLOCKS if words in text]
    return found


def make_clone(folder):
    clone = folder / "clone"
    for name in ("solutions/07_mm1", "exercises/07_mm1", "docs/sample_class"):
        shutil.copytree(ROOT / name, clone / name)
    (clone / "lectures").mkdir()
    for name in ("lectures/07_mm1.ipynb", "nbgrader_config.py"):
        shutil.copy(ROOT / name, clone / name)
    return clone


def run(commands, clone):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_CONFIG_DIR": str(clone.parent / "jupyter"),
        "JUPYTER_DATA_DIR": str(clone.parent / "jupyter"),
    }
    done = subprocess.run(
        ["sh", "-ec", commands], cwd=clone, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
