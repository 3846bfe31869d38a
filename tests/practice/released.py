"""Fingerprints of the released kinds. Run this file to record a new kind; it changes no old one."""

import functools
import hashlib
import json
import re
from pathlib import Path

from qtlib import practice
from qtlib.practice.words import num

RECORD = Path(__file__).with_name("released.json")

draw = functools.cache(practice.draw)  # The bank's other tests use the same seeds.


def fingerprint(kind):
    """The numbers that a student is given, and the answer. The words may be mended."""
    problems = [draw(kind, seed) for seed in [*range(100), "quiz_1 1 zoë"]]
    facts = [(re.findall(r"\d+(?:\.\d+)?", p.text), num(p.answer, 6), p.unit) for p in problems]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def recorded():
    return json.loads(RECORD.read_text())


if __name__ == "__main__":
    prints = {kind: fingerprint(kind) for kind in practice.kinds()} | recorded()
    RECORD.write_text(json.dumps(prints, indent=1, sort_keys=True) + "\n")
