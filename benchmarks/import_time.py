"""The CPU time of `import qtlib` beside its floor. Run: python benchmarks/import_time.py"""

import compileall
import statistics
import subprocess
import sys
from pathlib import Path

ROUNDS = 9
FLOOR = "import numpy, scipy.special"
# qtlib loads each part when it is first used, so a bare `import qtlib` would measure nothing.
OURS = "from qtlib import MM1, simulate", "from qtlib import *"


def seconds_to_import(statement: str) -> float:
    code = (
        f"import time; began = time.process_time(); {statement}; print(time.process_time() - began)"
    )
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main() -> None:
    # As pip did for the floor. Where Python may write no bytecode, compiling would be timed.
    compileall.compile_dir(Path(__file__).parents[1] / "qtlib", quiet=1)
    seconds = {statement: [] for statement in (FLOOR, *OURS)}
    for _ in range(ROUNDS):
        for statement, taken in seconds.items():
            taken.append(seconds_to_import(statement))
    median = {statement: statistics.median(taken) for statement, taken in seconds.items()}
    print(f"median of {ROUNDS} fresh interpreters, taken in turn")
    print(f"{'':34}{'CPU ms':>8}{'ratio':>7}")
    for statement, taken in median.items():
        print(f"{statement:34}{1000 * taken:8.0f}{taken / median[FLOOR]:7.2f}")


if __name__ == "__main__":
    main()
