"""Dates in the usual spellings. The order of day and month is settled by all of them together."""

import datetime
import re
from collections.abc import Hashable, Iterable
from contextlib import suppress

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import Unreadable, folded, words

Readings = dict[str, datetime.datetime]  # by the order that gives each

_ANY = "any"
_ORDERS = {"day-month-year": (2, 1, 0), "month-day-year": (2, 0, 1), "year-month-day": (0, 1, 2)}
# In English, German, French, Spanish, Italian, Portuguese and Dutch. Any start of one will do.
_MONTHS = (
    "january januar janvier enero gennaio janeiro januari jänner",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:,? (?:at )?|t)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d{1,9})?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$"
)
_DIGITS = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", re.ASCII)
_DAY = datetime.timedelta(days=1)


class Dates:
    """Reads the date cells of one table, in the `order` given or else the one that they show.

    `latest` is when the records end. It tells a two-digit year from a day.
    """

    def __init__(
        self, cells: Iterable[Hashable], order: str | None, latest: datetime.datetime | None
    ) -> None:
        self.readings = {cell: _readings(cell) for cell in dict.fromkeys(cells)}
        open_ones = {c: own for c, own in self.readings.items() if own and _ANY not in own}
        self.orders = [order] if order else _possible_orders(open_ones, latest)
        if not order:
            self._check_half_converted(open_ones)

    def read(self, cell: Hashable) -> datetime.datetime:
        readings = self.readings[cell]
        if _ANY in readings:
            return readings[_ANY]
        found = {order: readings[order] for order in self.orders if order in readings}
        if len(set(found.values())) > 1:
            choices = (f'{date:%d %B %Y} (dates = "{order}")' for order, date in found.items())
            raise InputError(
                f"{words(cell)!r} may be {' or '.join(choices)}, and no other date settles it. Add "
                "the line that is right under [[records]]."
            )
        if not found:
            raise self._no_date(cell)
        return next(iter(found.values()))

    def _no_date(self, cell: Hashable) -> InputError:
        if isinstance(cell, Unreadable):
            return InputError(cell.reason)
        found = f"found {words(cell)[:40]!r}" if words(cell) else "the cell is empty"
        if self.readings[cell]:
            return InputError(
                f"{found}, but the other dates are {' or '.join(self.orders)}; write all alike."
            )
        if re.fullmatch(r"[\d.,]+", words(cell)) and not _DIGITS.fullmatch(words(cell)):
            return InputError(
                f"{found}; give a date, such as 2025-12-31, or format the cell as one. Ages go in "
                "the columns time and entry."
            )
        return InputError(f"{found}; give a date, such as 2025-12-31.")

    def _check_half_converted(self, texts: dict[Hashable, Readings]) -> None:
        """A spreadsheet in another locale swaps day and month where it can, and leaves the rest."""
        cells = [cell for cell in self.readings if isinstance(cell, datetime.date)]
        swappable = all(cell.day <= 12 for cell in cells) and any(c.day != c.month for c in cells)
        as_text = [{*own} >= {"day-month-year", "month-day-year"} for own in texts.values()]
        if texts and swappable and not any(as_text):
            raise InputError(
                f"some dates are text, as {words(next(iter(texts)))!r}, and all the others have a "
                "day up to 12: the spreadsheet may have swapped their day and month. Export them "
                f'again, or if they are right add under [[records]]: dates = "{self.orders[0]}"'
            )


def _possible_orders(
    readings: dict[Hashable, Readings], latest: datetime.datetime | None
) -> list[str]:
    """Those that fit all the dates. If none does, those that fit most, so that a row is blamed."""
    fitting = {order: sum(order in own for own in readings.values()) for order in _ORDERS}
    orders = [order for order, count in fitting.items() if count == max(fitting.values())]
    last = "year-month-day"
    if latest and len(orders) > 1 and last in orders:
        late = (own[last] > latest + _DAY for own in readings.values() if last in own)
        return orders[:-1] if any(late) else orders
    return orders


def _readings(cell: Hashable) -> Readings:
    """Nothing, if the cell is no date."""
    if isinstance(cell, datetime.datetime):
        return {_ANY: cell.replace(tzinfo=None)}
    if isinstance(cell, datetime.date):
        return {_ANY: datetime.datetime.combine(cell, datetime.time())}
    with suppress(ValueError, OverflowError):
        if isinstance(cell, str) and _ISO.fullmatch(cell):
            return {_ANY: datetime.datetime.fromisoformat(cell)}
        text = folded(cell).removeprefix("'")
        if weekday := _WEEKDAY.match(text):
            text = text[weekday.end() :]
        clock = _CLOCK.search(text) if len(text) < 80 else None
        days = _days(text[: clock.start()] if clock else text[:80])
        return {order: day + _since_midnight(clock) for order, day in days.items()}
    return {}


def _days(text: str) -> Readings:
    if re.fullmatch(r"(19|20)\d{6}", text):
        return {_ANY: _date(text[:4], text[4:6], text[6:])}
    if not (match := _DIGITS.fullmatch(text)):
        return {_ANY: _with_named_month(text)}
    parts = match[1], match[3], match[4]
    if len(parts[0]) == 4:
        return {_ANY: _date(*parts)}
    found = {}
    for order, places in _ORDERS.items():
        with suppress(ValueError):
            found[order] = _date(*(parts[i] for i in places))
    return found


def _with_named_month(text: str) -> datetime.datetime:
    """5 Jan 2020, 05-JAN-20, January 5th, 2020 or 2020-Jan-05."""
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b", "", text))
    (name,) = (part for part in parts if not part.isdigit())
    first, last = (part for part in parts if part.isdigit())
    (month,) = (i for i, own in enumerate(_MONTHS, 1) if len(name) > 2 and f" {name}" in f" {own}")
    return _date(first, str(month), last) if len(first) == 4 else _date(last, str(month), first)


def _date(year: str, month: str, day: str) -> datetime.datetime:
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError
    century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
    return datetime.datetime(century + int(year), int(month), int(day))


def _since_midnight(clock: re.Match[str] | None) -> datetime.timedelta:
    """In UTC, if the time has an offset."""
    if not clock:
        return datetime.timedelta()
    hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups("")
    hours, seconds = int(hour), float(second.replace(",", ".") or 0)
    if hours > (12 if half else 24) or int(minute) > 59 or seconds >= 61:
        raise ValueError
    if half:
        hours = hours % 12 + 12 * (half == "p")
    offset = 60 * int(zone_hours or 0) + int(zone_minutes or 0)
    minutes = int(minute) + (offset if sign == "-" else -offset)
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
