"""Times as people write them, read into microseconds since 1970."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, time, timedelta, timezone
from decimal import Decimal

from irwi_load.dates import Calendar
from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.report import Report

EPOCH = datetime(1970, 1, 1)
EPOCH_IN_UTC = EPOCH.replace(tzinfo=timezone.utc)
MICROSECOND = timedelta(microseconds=1)
SECOND = 1_000_000

DATE_AND_CLOCK = re.compile(
    r"""(?P<date>.*?)(?:T|[\s,_]+|(?<=\d{4}):|^)
        (?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:[.,](?P<fraction>\d+))?)?
        \s*(?:(?P<half>[AP])\.?M\b\.?)?
        \s*(?P<zone>[A-Z]{1,5})?\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?)?
        (?:\s*\(.*\)|\s*\[.*\]|\ UTC)??(?P<year>\ \d{4})?""", re.X | re.I)
PLAIN_CLOCK = re.compile(r"([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]+)?)?")
COMPACT = re.compile(r"((?:18|19|20)\d\d[01]\d[0-3]\d)[T _]?([0-2]\d)([0-5]\d)([0-6]\d)?"
                     r"(Z|[-+]\d{4})?")
NUMBER = re.compile(r"-?\d+(?:[.,]\d*)?(?:[eE]\+?\d\d?)?")
ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d(?:[.,]\d{1,5})?E\+\d\d")
DATE_AND_HOUR = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])")
HINT = "Describe it with --time-format, or name another column with --time."


class ShownTwice(Exception):
    """A local time in the hour in which the clocks go back."""


def since_1970(text: str) -> int:
    """From 1973 to 2286, the size of the number tells its unit."""
    if ROUNDED_BY_A_SPREADSHEET.fullmatch(text):
        raise Problem(f"the time {text} has lost its last digits in a spreadsheet.")
    if DATE_AND_HOUR.fullmatch(text):
        raise Problem(f"the time {text} could be seconds since 1970, or a date and an hour. Give"
                      " --time-format %s or --time-format %Y%m%d%H.")
    number: int | Decimal = int(text) if text.isdecimal() else Decimal(text.replace(",", "."))
    for per_second in 1, 10**3, 10**6, 10**9:
        if 10**8 * per_second <= number < 10**10 * per_second:
            return int(number * SECOND // per_second)
    raise Problem(f"the time {text} is a number without a known start and unit. If it counts"
                  " seconds since 1970, give --time-format %s.")


def time_of_day(match: re.Match[str]) -> timedelta:
    hour, minute, second = int(match["hour"]), int(match["minute"]), int(match["second"] or 0)
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60:
        raise ValueError(match[0])
    if match["half"]:
        if hour > 12:
            raise ValueError(match[0])
        hour = hour % 12 + (12 if match["half"] in "Pp" else 0)
    microseconds = int(match["fraction"][:6].ljust(6, "0")) if match["fraction"] else 0
    return timedelta(0, 3600 * hour + 60 * minute + second, microseconds)


class Clock:
    """Reads the times of one file."""

    def __init__(self, options: Options, all_times: Callable[[], Iterable[str]],
                 report: Report) -> None:
        self.zone = options.timezone
        self.format = options.time_format
        self.calendar = Calendar(options.day_first, all_times, report)
        self.report = report

    def read(self, text: str) -> int:
        # fromisoformat is fast, but would also take some plain numbers for dates.
        if text[4:5] == "-" and text[13:14] == ":" and self.format is None:
            try:
                return self.of_datetime(datetime.fromisoformat(text))
            except ValueError:
                pass
        # Most other files have a date that was read before, and a plain time of day.
        date, _, clock = text.rpartition(" ")
        if date in self.calendar.days and PLAIN_CLOCK.fullmatch(clock):
            return self.of_datetime(datetime.combine(self.calendar.days[date],
                                                     time.fromisoformat(clock)))
        try:
            if self.format is not None:
                return self.formatted(text.strip(), self.format)
            return self.unformatted(text.strip())
        except (ValueError, ArithmeticError, re.error):
            raise Problem(f"cannot read the time {quoted(text)}. {HINT}")

    def formatted(self, text: str, time_format: str) -> int:
        if time_format == "%s":
            return self.of_datetime(EPOCH_IN_UTC + timedelta(seconds=float(text)))
        return self.of_datetime(datetime.strptime(text, time_format))

    def unformatted(self, text: str) -> int:
        if ":" in text:
            return self.with_clock(text)
        if match := COMPACT.fullmatch(text):
            date, hour, minute, second, zone = match.groups("")
            return self.with_clock(f"{date} {hour}:{minute}:{second or 0}{zone}")
        if len(text) != len("YYYYMMDD") and NUMBER.fullmatch(text):
            return since_1970(text)
        return self.of_datetime(self.calendar.midnight(text))

    def with_clock(self, text: str) -> int:
        match = DATE_AND_CLOCK.fullmatch(text)
        if match is None:
            raise ValueError(text)
        if not match["date"]:
            raise Problem(f"the time {quoted(text)} has no date. Name both columns, as in"
                          " --time date,time.")
        shown = self.calendar.midnight(match["date"] + (match["year"] or "")) + time_of_day(match)
        if match["zone"] and match["zone"].upper() not in ("Z", "UTC", "GMT"):
            return self.abbreviated(shown, match["zone"] + (match["sign"] or ""))
        if not match["zone"] and not match["sign"]:
            return self.of_datetime(shown)
        offset = 3600 * int(match["hours"] or 0) + 60 * int(match["minutes"] or 0)
        if offset > 15 * 3600:
            raise ValueError(text)
        return (shown - EPOCH) // MICROSECOND + SECOND * (offset if match["sign"] == "-"
                                                          else -offset)

    def abbreviated(self, shown: datetime, abbreviation: str) -> int:
        """IST, CST and BST each stand for several zones, so only the user's zone explains them."""
        for fold in 0, 1:
            moment = shown.replace(tzinfo=self.zone, fold=fold)
            if moment.tzname() == abbreviation.upper():
                return self.of_datetime(moment)
        raise Problem(f"the zone {abbreviation} is uncertain. Give --timezone with a place that"
                      " used it then, such as Europe/Berlin for CEST.")

    def of_datetime(self, moment: datetime) -> int:
        if moment.tzinfo is not None:
            return (moment - EPOCH_IN_UTC) // MICROSECOND
        if self.zone is None:
            self.report.note("times without a zone are taken as UTC. --timezone names another.")
            return (moment - EPOCH) // MICROSECOND
        offset = self.zone.utcoffset(moment) or timedelta()
        later_offset = self.zone.utcoffset(moment.replace(fold=1)) or timedelta()
        if offset > later_offset:
            raise ShownTwice
        if offset < later_offset:
            raise Problem(f"the clocks of {self.zone} skipped {moment}. Is --timezone right?")
        return (moment - EPOCH - offset) // MICROSECOND
