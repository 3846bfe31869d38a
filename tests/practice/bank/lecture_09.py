"""Lecture 09's problems, solved afresh from their text. Each function is named for its kind."""

import itertools

import qtlib as qt
from tests.practice.reading import numbers


def loss_floor(text):
    per_second, milliseconds = numbers(text)
    return qt.MM1K(per_second, 1000 / milliseconds, 400).p_block


def turned_away(text):
    per_hour, minutes, places = numbers(text)
    return qt.MM1K(per_hour / 60, 1 / minutes, places + 1).p_block


def time_inside(text):
    per_hour, minutes, room = numbers(text)
    return qt.MM1K(per_hour / 60, 1 / minutes, room).W


def admitted_wait(text):
    c, per_hour, minutes, places = numbers(text)
    return qt.MMcK(per_hour / 60, 1 / minutes, c, c + places).p_wait


def all_busy(text):
    c, per_hour, minutes = numbers(text)
    if "goes elsewhere" in text:
        return qt.MGcc(per_hour / 60, qt.Deterministic(minutes), c).p_block
    assert "independent exponential time" in text
    return qt.MMc(per_hour / 60, 1 / minutes, c).p_wait


def sizing_the_room(text):
    per_hour, minutes, limit = numbers(text)
    designs = (qt.MM1K(per_hour / 60, 1 / minutes, room) for room in itertools.count(1))
    return next(queue.Wq for queue in designs if queue.p_block <= limit)
