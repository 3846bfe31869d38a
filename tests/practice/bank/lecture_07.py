"""Lecture 07's problems, solved afresh from their text. Each function is named for its kind."""

import qtlib as qt
from tests.practice.reading import numbers


def mean_wait(text):
    per_hour, minutes = numbers(text)
    return qt.MM1(per_hour / 60, 1 / minutes).Wq
