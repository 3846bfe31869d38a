"""Running students' code within limits, and quickly.

Each grading process owns a `launcher`, which starts one `nursery`, inside a `sandbox` if there
can be one. The nursery makes a `student_kernel` for each notebook and clears up after it. A
`client` sends the cells to the kernel's `shell`, where the `guard` runs those that are tests.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """What a notebook may use: `seconds` for each cell, and `megabytes` of memory in all."""

    seconds: int = 60
    megabytes: int = 2000
