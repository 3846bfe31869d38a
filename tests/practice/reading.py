"""Reading a problem as a student does, from its text alone."""

import re

SECONDS = {"millisecond": 0.001, "second": 1, "minute": 60, "hour": 3600, "day": 86400}


def numbers(text):
    """Every number in the text, in order. A percentage becomes a fraction."""
    found = re.findall(r"(?<![\w.^/])(\d+(?:\.\d+)?)(%?)", text)
    return [float(x) / 100 if sign else float(x) if "." in x else int(x) for x, sign in found]
