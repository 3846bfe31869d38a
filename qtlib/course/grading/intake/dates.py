"""Reading a date and time as a platform writes it, in the instructor's language, with no guess."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from functools import cache
from typing import NamedTuple

from .names import plain, words

_LANGUAGES = (
    "en ar bg ca cs da de el es et eu fi fr gl he hr hu id it ja ko lt lv nb nl pl pt ro ru sk sl "
    "sr sr_Latn sv tr uk zh zh_Hant"
)
# Words that stand among the numbers and change nothing, as in "5 de octubre" and "9:00 Uhr".
_FILLERS = "a alle as at d de del den г года h kl klo las m mez oclock of om r р re st nd rd th uhr"
_ZONE = re.compile(
    r"(?<=[\dMm\s])\s*(?:(?:(?i:UTC|GMT)|(?=[+-]\d\d:?\d\d$))"
    r"(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?"
    r"|(?P<utc>(?i:UTC|GMT)|Z)|(?<=\s)(?P<name>[A-Z]{1,4}[TZK]))$"
)
_NUMBERS = re.compile(
    r"(?<!\d)(?:(?P<year>\d{4})\s*[-/.年년]\s*(?P<month>\d\d?)\s*[-/.月월]\s*(?P<day>\d\d?)[t日일]?"
    r"|(?P<one>\d\d?)(?P<by>[-/.]) ?(?P<two>\d\d?)(?P=by) ?(?P<last>\d{4}))"
)
_CLOCK = re.compile(r"(?<![\d.:])(\d\d?)(?:[:.]| ?h ?)(\d\d)(?:[:.](\d\d)(?:\.\d+)?)?(?!\d)")
_HOUR = re.compile(r"(?<![\d.:/-])\d\d?(?= ?(?:[ap]m|uhr|h)\b)")  # as in "5 pm"


@dataclass(frozen=True)
class HandedIn:
    """`source` says where `time` is from, or why there is none. `late` is Canvas's own verdict."""

    time: datetime | None = None
    source: str = "the submissions have no record of the time"
    late: bool = False

    @classmethod
    def read(cls, text: str, source: str) -> "HandedIn":
        """The time has a zone only if `text` gives UTC or an offset: IST, say, is three zones."""
        rest, zone = text.strip(), None
        ending = _ZONE.search(rest)
        try:
            if ending:
                rest, zone = rest[: ending.start()], _zone(ending)
            # English comes first, as the other languages take a while to load.
            found = _readings(rest, "en") or _readings(rest, _LANGUAGES)
        except ValueError:
            found = set()
        if len(found) != 1:
            why = "can be read in two ways" if found else "cannot be read as a date and a time"
            return cls(None, f"in {source}, {text.strip()[:80]!r} {why}")
        named = f", in {ending['name']}" if ending and ending["name"] else ""
        return cls(found.pop().replace(tzinfo=zone), source + named)


class _Language(NamedTuple):
    months: dict[str, int]
    halves: dict[str, int]  # the hour at which each half of the day starts
    others: set[str]


def _zone(ending: re.Match[str]) -> timezone | None:
    if not ending["sign"]:
        return UTC if ending["utc"] else None
    offset = timedelta(hours=int(ending["hours"]), minutes=int(ending["minutes"] or 0))
    if offset > timedelta(hours=14 if ending["sign"] == "+" else 12):
        raise ValueError  # No place has it: "17:00-18:00" is a span of time.
    return timezone(offset if ending["sign"] == "+" else -offset)


def _readings(text: str, languages: str) -> set[datetime]:
    """Return each time that `text` can be, in a language that accounts for all its words."""
    text = re.sub(r"\b([ap])\. ?m\b\.?", r"\1m", re.sub(r"(?<=\d)(?=[ap]\.? ?m)", " ", plain(text)))
    if date := _NUMBERS.search(text):
        text = text.replace(date[0], " ", 1)
    if not _CLOCK.search(text):
        text = _HOUR.sub(r"\g<0>:00", re.sub(r"\b(12 )?noon\b", "12:00", text))
    if not (clock := _CLOCK.search(text)):
        return set()
    text = text.replace(clock[0], " ", 1)
    numbers = sorted(map(int, re.findall(r"\d+", text)))
    said = set(words(re.sub(r"\d", " ", text))) - set(words(_FILLERS))
    found = set()
    for language in map(_language, languages.split()):
        months = {language.months[word] for word in said & language.months.keys()}
        halves = {language.halves[word] for word in said & language.halves.keys()}
        hour, minute, second = (int(part or 0) for part in clock.groups())
        if said - {*language.months, *language.halves, *language.others} or len(halves) > 1:
            continue
        if halves and hour <= 12:
            hour = hour % 12 + min(halves)
        if date and not numbers:
            days = _days(date)
        elif not date and len(numbers) == 2 and 1990 < numbers[1] < 2200:
            days = [(numbers[1], month, numbers[0]) for month in months]
        else:
            continue
        if (hour, minute, second) == (24, 0, 0):
            found |= {datetime(*day) + timedelta(days=1) for day in days}
        else:
            found |= {datetime(*day, hour, minute, second) for day in days}
    return found


def _days(date: re.Match[str]) -> list[tuple[int, int, int]]:
    if date["year"]:
        return [(int(date["year"]), int(date["month"]), int(date["day"]))]
    year, one, two = int(date["last"]), int(date["one"]), int(date["two"])
    orders = [(two, one)] if date["by"] == "." else [(two, one), (one, two)]
    return [(year, month, day) for month, day in orders if month <= 12]


@cache
def _language(code: str) -> _Language:
    from babel import Locale

    locale = Locale.parse(code)
    forms = [(c, w) for c in ("format", "stand-alone") for w in ("wide", "abbreviated")]
    months = {
        "".join(words(name)[-1:]): month  # Catalan has "de març".
        for context, width in forms
        for month, name in locale.months[context][width].items()
    }
    halves = {"am": 0, "pm": 12}
    for half, hour in list(halves.items()):
        name = words(locale.day_periods["format"]["abbreviated"].get(half, ""))
        halves |= {name[0]: hour} if len(name) == 1 else {}
    days = {word for c, w in forms for name in locale.days[c][w].values() for word in words(name)}
    return _Language(months | ({"sept": 9} if code == "en" else {}), halves, days)
