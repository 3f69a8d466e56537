"""Days of the calendar. The order of day and month is given or proved, never guessed."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime

from dateutil import parser

from irwi_load.problem import Problem, quoted
from irwi_load.report import Report

YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(?<![\d:.])(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?!\d)")
CHOICE = "Give --dayfirst or --monthfirst."
REMEMBERED = 100_000


def with_month_name(text: str) -> datetime:
    # dateutil takes what the text lacks from the default, which two defaults bring out.
    one, other = (parser.parse(text, default=datetime(year, number, number), ignoretz=True)
                  for year, number in ((2000, 1), (2004, 3)))
    if one != other or str(one.year) not in text or one.time() != datetime.min.time():
        raise ValueError(text)
    return one


class Calendar:
    """all_times reads the file's times once more, in search of a day after the 12th."""

    def __init__(self, day_first: bool | None, all_times: Callable[[], Iterable[str]],
                 report: Report) -> None:
        self.day_first = day_first
        self.is_given = day_first is not None
        self.all_times = all_times
        self.report = report
        self.days: dict[str, datetime] = {}

    def midnight(self, text: str) -> datetime:
        """Raises ValueError for what is no date."""
        if text not in self.days:
            if len(self.days) >= REMEMBERED:
                self.days.clear()
            self.days[text] = self.parse(text)
        return self.days[text]

    def parse(self, text: str) -> datetime:
        if match := YEAR_FIRST.fullmatch(text):
            year, month, day = (int(part) for part in match.groups() if part)
            return datetime(year, month, day)
        if match := YEAR_LAST.fullmatch(text):
            return self.with_year_last(match)
        if re.search("[A-Za-z]{3}", text) and len(re.findall(r"\d+", text)) == 2:
            return with_month_name(text)
        raise ValueError(text)

    def with_year_last(self, match: re.Match[str]) -> datetime:
        first, second, year = map(int, match.groups())
        if len(match[3]) == 2:
            if not self.is_given:
                raise Problem(f"the order of day, month and year in {quoted(match[0])} is"
                              f" uncertain. {CHOICE}")
            year = datetime.strptime(match[3], "%y").year
        if self.day_first is None and first != second:
            self.day_first = self.proved_order(match[0])
        day, month = (first, second) if self.day_first else (second, first)
        if month > 12 >= day:
            raise Problem(f"{quoted(match[0])} does not have the"
                          f" {'day' if self.day_first else 'month'} first,"
                          f" as {'the option says' if self.is_given else 'other dates do'}.")
        return datetime(year, month, day)

    def proved_order(self, date: str) -> bool:
        for text in self.all_times():
            match = YEAR_LAST.search(text)
            if match and len(match[3]) == 4 and max(int(match[1]), int(match[2])) > 12:
                day_first = int(match[1]) > 12
                self.report.note(f"dates have the {'day' if day_first else 'month'} first,"
                                 f" as {match[0]} shows")
                return day_first
        raise Problem(f"{quoted(date)} could have the day or the month first. {CHOICE}")
