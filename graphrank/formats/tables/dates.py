"""Dates as people write them, with or without a time of day and a zone."""

import re
from datetime import UTC, date, datetime, time

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBER = {name[:size]: number for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, None)}
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_CLOCK = (
    r"(?:(?:T|,? )(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)(?:\s?(?P<half>[ap]m))? ?"
    r"(?:(?P<utc>Z|UTC|GMT)|(?P<offset>[-+](?:0\d|1[0-4])(?::?[0-5]\d)?))?(?: \([a-z]{1,5}\))?)?"
)
_FORMS = [
    re.compile(day + _CLOCK, re.IGNORECASE | re.ASCII)
    for day in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
        r"(?P<one>\d\d?)([-/.])(?P<other>\d\d?)\2(?P<year>\d{4}|(?<=/)\d\d)",  # 1.2.10 is likelier a version
        _WEEKDAY + r"(?P<day>\d\d?)[- ](?P<month>[a-z]{3,9})[- ](?P<year>\d{4}|\d\d)",
        _WEEKDAY + r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_ISO_DATETIME = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?(Z|[-+](0\d|1[0-5]):[0-5]\d(?P<offset_seconds>:\d\d)?)?", re.ASCII
)


def date_of(cell: str, *, day_first: bool) -> date | None:
    """Return a date, or a datetime where the cell has a time of day. None where it is no date in this order."""
    try:
        if iso := _ISO_DATETIME.fullmatch(cell):  # the commonest form, and many times quicker
            moment = datetime.fromisoformat(cell)
            return moment.astimezone(UTC) if iso["offset_seconds"] else moment  # ISO 8601 has no such offset
        for form in _FORMS:
            if found := form.fullmatch(cell):
                parts = found.groupdict("")
                day = _day(parts, day_first=day_first)
                return datetime.combine(day, _time(parts)) if parts["hour"] else day
    except (ValueError, KeyError, OverflowError):
        return None
    return None


def has_ambiguous_order(cell: str) -> bool:
    """Whether a cell starts with two numbers, of which either may be the day."""
    return _FORMS[1].fullmatch(cell) is not None


def _day(parts: dict[str, str], *, day_first: bool) -> date:
    if "one" in parts:
        day, month = (parts["one"], parts["other"]) if day_first else (parts["other"], parts["one"])
    else:
        day, month = parts["day"], parts["month"]
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    return date(year, int(month) if month.isdecimal() else _MONTH_NUMBER[month.lower()], int(day))


def _time(parts: dict[str, str]) -> time:
    hour = int(parts["hour"])
    if parts["half"] and hour <= 12:
        hour = hour % 12 + (12 if parts["half"].lower() == "pm" else 0)
    return time.fromisoformat(f"{hour:02}{parts['rest']}{'Z' if parts['utc'] else parts['offset']}")
