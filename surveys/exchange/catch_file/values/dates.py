"""Dates as people write them. The order of day and month is settled once for a whole file."""

import datetime as dt
import re
from collections.abc import Iterable

from django.utils import timezone

from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import BadValue, Findings, quoted
from surveys.services.entry.rules import date_problem

ORDERS = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
EXCEL_DAY_ZERO = dt.date(1899, 12, 30)
# A leap year that stands in until the row's own year is known.
NO_YEAR = 4
WHICH_YEAR = Question("year", "The dates have no year. Which year was it?")
WHICH_ORDER = Question(
    "date_order",
    "Does the day or the month come first in the dates?",
    (("dmy", "The day: 03/04 is 3 April"), ("mdy", "The month: 03/04 is March 4")),
)
_TIME = re.compile(
    r"(?:t|,? +(?:at )?)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|[-+]\d\d(:?\d\d)?)?$"
)
_FILLER = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\bof\b")
_NOT_A_DATE = "This is not a date. Write it like 2021-04-23."


class DateReader:
    def __init__(
        self,
        texts: Iterable[str],
        *,
        order: str | None,
        year: int | None,
        findings: Findings,
        year_column: bool = False,
    ) -> None:
        self.year_column = year_column
        year = None if year_column else year
        self.year = year
        self.findings = findings
        self.order = order
        texts = [text for text in texts if text]
        self.months_only = _are_months(texts)
        # The first date that can be read in only one order, for each such order.
        self.proofs: dict[str, str] = {}
        if order is None:
            for text in texts:
                readings = self._readings(_parts(text), year or 2000)
                if len(readings) == 1:
                    self.proofs.setdefault(next(iter(readings)), text)
            self.proofs.pop("", None)
        if len(self.proofs) == 1:
            [(shown, proof)] = self.proofs.items()
            findings.note(f"Dates were read as {ORDERS[shown]}, as {quoted(proof)} must be.")

    def read(self, text: str) -> dt.date:
        parts = _parts(text)
        if self.months_only:
            self.findings.note("The dates give no day, so each was read as the 1st of its month.")
            parts = ["1", *parts]
        readings = self._readings(parts, self.year or 2000)
        if not readings:
            order = f" It does not fit --date-order {self.order}." if self.order else ""
            raise BadValue(_NOT_A_DATE + order)
        if len(parts) == 2 and self.year_column:
            return self._choose(readings).replace(year=NO_YEAR)
        if len(parts) == 2 and self.year is None:
            raise BadValue("This date has no year. Add it, or give --year.", WHICH_YEAR)
        date = self._choose(readings)
        if problem := date_problem(date):
            raise BadValue(f"{problem} Correct the date.")
        if len(parts) == 1:
            self.findings.note("Dates of five digits were read as Excel's day numbers.")
        elif len(parts) == 3 and not any(len(part) == 4 and part.isdigit() for part in parts):
            self.findings.note(f"The two-digit year {date:%y} was read as {date.year}.")
        return date

    def _choose(self, readings: dict[str, dt.date]) -> dt.date:
        dates = set(readings.values())
        if len(self.proofs) > 1 and "" not in readings:
            proofs = " and ".join(map(quoted, self.proofs.values()))
            raise BadValue(
                f"The file orders its dates in different ways, as in {proofs}. Write them all "
                "one way; --date-order shows which ones differ."
            )
        if len(dates) == 1:
            return dates.pop()
        for order in self.proofs.keys() & readings.keys():
            return readings[order]
        raise BadValue(
            "The file does not show whether the day or the month comes first. "
            "Give --date-order dmy or --date-order mdy.",
            WHICH_ORDER,
        )

    def _readings(self, parts: list[str], year: int) -> dict[str, dt.date]:
        """The dates that the parts could be, by order; under "" if the order is evident."""
        if len(parts) == 1 and re.fullmatch(r"[1-6]\d{4}", parts[0]):
            return {"": EXCEL_DAY_ZERO + dt.timedelta(days=int(parts[0]))}
        if len(parts) not in (2, 3):
            return {}
        evident = None
        if len(parts[0]) == 4 and parts[0].isdigit():
            evident = "ymd"
        elif parts[0].isalpha():
            evident = "mdy"
        elif parts[1].isalpha():
            evident = "ymd" if self.order == "ymd" and len(parts[-1]) == 2 else "dmy"
        if evident:
            date = _date(parts, evident, year)
            return {"": date} if date else {}
        for orders in ([self.order],) if self.order else (["dmy", "mdy"], ["ymd"]):
            if found := {o: date for o in orders if (date := _date(parts, o, year))}:
                return found
        return {}


def _are_months(texts: list[str]) -> bool:
    """Such as "Jul-74", where some number is too great for a day."""
    numbers = []
    for parts in map(_parts, texts):
        if len(parts) != 2 or not parts[0].isalpha() or not parts[1].isdigit():
            return False
        numbers.append(int(parts[1]))
    return sum(number > 31 for number in numbers) * 2 > len(numbers)


def looks_like_date(text: str) -> bool:
    parts = _parts(text.strip())
    return len(parts) == 3 and sum(part.isdigit() for part in parts) >= 2


def lacks_year(text: str) -> bool:
    """Such as "17-Apr" or "4/17", and not a number with a decimal mark."""
    parts = _parts(text.strip())
    if len(parts) != 2 or re.fullmatch(r"\d+[.,]\d+", text.strip()):
        return False
    return any(_date(parts, order, 2000) for order in ("dmy", "mdy"))


def month_number(text: str) -> int | None:
    word = text.casefold().rstrip(".")
    named = (n for n, name in enumerate(MONTHS, 1) if len(word) > 2 and name.startswith(word))
    return int(word) if word.isdecimal() and 1 <= int(word[:3]) <= 12 else next(named, None)


def without_time(text: str) -> str:
    return _TIME.sub("", text.casefold())


def _parts(text: str) -> list[str]:
    text = _FILLER.sub(" ", without_time(text))
    if compact := re.fullmatch(r"((?:18|19|20)\d\d)(\d\d)(\d\d)", text):
        return list(compact.groups())
    if len(text) > 40 or not re.fullmatch(r"[-–/.,' 0-9a-z年月日]+", text):
        return []
    return re.findall(r"[0-9]+|[a-z]+", text)


def _date(parts: list[str], order: str, default_year: int) -> dt.date | None:
    named = dict(zip(order if len(parts) == 3 else order.replace("y", ""), parts, strict=True))
    month, year = named["m"], named.get("y", str(default_year))
    if len(year) not in (2, 4):
        return None
    try:
        number = int(year)
        if len(year) == 2:
            # Next year's digits are more likely a slip, to be refused, than a century old.
            latest = timezone.localdate().year + 1
            number = latest - (latest - number) % 100
        return dt.date(number, month_number(month) or 0, int(named["d"]))
    except ValueError:
        return None
