"""Chooses the columns of a table. Where two would do, the user must choose."""

import re
import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from irwi_load.column_names import (CALENDAR_PARTS, MEASURE, OTHER_HEMISPHERE, RADIANS, THING,
                                    USUAL_HEMISPHERE, all_words, candidates, folded, words_of)
from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.values import is_missing

SAMPLE_ROWS = 1000
FEWEST_ROW_NUMBERS = 5
TIME_OF_DAY = re.compile(r"\d\d?:\d\d.*|\d{6}")
DATE_ONLY = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d{8}")
WITH_CLOCK = re.compile(r".+[ T]\d\d?:\d\d.*")
UNSIGNED = re.compile(r"\d[^A-Za-z]*")
HALF_OF_DAY = re.compile(r"[AP]\.?M\.?", re.I)
BEFORE_NOON = re.compile(r"(.* )?(0?\d|1[01]):[\d:.,]+")
HEMISPHERES = {"lon": re.compile("[EWew]"), "lat": re.compile("[NSns]")}
NOUNS = {"lon": "longitude", "lat": "latitude", "time": "time", "date": "date", "id": "id",
         "label": "label"}


@dataclass(frozen=True)
class Table:
    """rows() starts anew at each call. A row has its place in the file and a cell for each name."""

    names: list[str]
    rows: Callable[[], Iterator[tuple[int, list[str]]]]


@dataclass(frozen=True)
class Columns:
    """A value may be spread over several columns."""

    id: list[int]
    time: list[int]
    lon: list[int]
    lat: list[int]
    label: list[int]


def named(choice: str, names: list[str]) -> list[int] | None:
    """The columns that an option names; None if it names what is not there, or is there twice."""
    if choice == "":
        return []
    found = ([i for i, name in enumerate(names) if name.strip() == choice]
             or [i for i, name in enumerate(names) if folded(name) == folded(choice)])
    if found:
        return found if len(found) == 1 else None
    if choice.isdecimal():
        return [int(choice) - 1] if 1 <= int(choice) <= len(names) else None
    parts = [named(part, names) for part in choice.split(",")] if "," in choice else [None]
    return [i for part in parts for i in part or []] if all(parts) else None


def calendar_parts(names: list[str]) -> list[int]:
    """The columns year, month, day and hour, with minute and second if they are there."""
    words = [words_of(name).removesuffix("s") for name in names]
    words = [{"min": "minute", "sec": "second"}.get(word, word) for word in words]
    found = []
    for part in CALENDAR_PARTS:
        if part not in words:
            break
        found.append(words.index(part))
    return found if len(found) > CALENDAR_PARTS.index("hour") else []


class Chooser:
    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.names = table.names
        self.options = options
        self.sample = [cells for _, cells in islice(table.rows(), SAMPLE_ROWS)]

    def values(self, column: int) -> list[str]:
        return [row[column].strip() for row in self.sample if not is_missing(row[column])]

    def looks_like(self, column: int, pattern: re.Pattern[str]) -> bool:
        values = self.values(column)
        return 2 * sum(bool(pattern.fullmatch(value)) for value in values) > len(values)

    def option(self, role: str, column: int) -> str:
        name = self.names[column].strip()
        is_usable = name.isprintable() and named(name, self.names) == [column]
        return f"--{role} {shlex.quote(name) if is_usable else column + 1}"

    def listing(self) -> str:
        return f"The columns are {', '.join(quoted(name.strip()) for name in self.names)}."

    def given(self, role: str) -> list[int] | None:
        choice: str | None = getattr(self.options, role)
        if choice is None:
            return None
        found = named(choice, self.names)
        if found is None or (not found and role not in ("id", "label")):
            raise Problem(f"--{role} {quoted(choice)} names no single column. {self.listing()}")
        return found

    def at_most_one(self, role: str, found: list[int]) -> list[int]:
        if len(found) > 1:
            raise Problem(f"several columns could be the {NOUNS[role]}. Give "
                          + " or ".join(self.option(role, column) for column in found) + ".")
        return found

    def one(self, role: str, found: list[int]) -> list[int]:
        if not found:
            raise Problem(f"cannot tell which column is the {NOUNS[role]}. Name it with --{role}."
                          f" {self.listing()}")
        return self.at_most_one(role, found)

    def hemispheres(self) -> dict[str, list[int]]:
        """Some loggers write degrees without a sign, and N or S and E or W in further columns."""
        found = {role: [i for i in range(len(self.names)) if self.looks_like(i, letters)]
                 for role, letters in HEMISPHERES.items()}
        return found if all(found.values()) else {"lon": [], "lat": []}

    def check_degrees(self, role: str, column: int) -> None:
        name, words = quoted(self.names[column].strip()), all_words(self.names[column])
        otherwise = f"or give {self.option(role, column)} to take its values as they stand."
        if words & RADIANS:
            raise Problem(f"{name} seems to be in radians. Convert it to degrees, {otherwise}")
        if (words & OTHER_HEMISPHERE[role] and not words & USUAL_HEMISPHERE
                and self.looks_like(column, UNSIGNED)):
            raise Problem(f"{name} seems to count degrees west or south, which need a minus sign."
                          f" Add it, {otherwise}")

    def coordinate(self, role: str) -> list[int]:
        letters = self.hemispheres()[role]
        found = self.given(role) or self.one(role, self.unused(role, letters))
        if not letters and not self.given(role):
            self.check_degrees(role, found[0])
        if len(found) > 1 or not letters:
            return found
        if len(letters) > 1:
            raise Problem(f"several columns could be the {NOUNS[role]}'s hemisphere. Give"
                          f" {self.option(role, found[0])},COLUMN.")
        return found + letters

    def time(self) -> list[int]:
        times = candidates("time", self.names)
        dates = candidates("date", self.names)
        if not times and calendar_parts(self.names):
            return calendar_parts(self.names)
        whole = [i for i in times if not self.looks_like(i, TIME_OF_DAY)]
        if times and not whole and len(dates) == 1:
            return dates + self.one("time", times)
        whole += [i for i in dates if i not in whole and self.looks_like(i, WITH_CLOCK)]
        found = self.one("time", whole or times or dates)
        if self.looks_like(found[0], DATE_ONLY):
            option = self.option("time", found[0])
            raise Problem(f"{quoted(self.names[found[0]])} has dates without a time of day. Give"
                          f" {option} for midnight, or {option},COLUMN to add the time of day.")
        return found

    def check_afternoons(self, time: list[int]) -> None:
        """A spreadsheet that splits a time at its spaces gives AM and PM a column of their own."""
        for column in range(len(self.names)):
            if self.looks_like(column, HALF_OF_DAY) and any(
                    row[column].strip().upper().startswith("P")
                    and BEFORE_NOON.fullmatch(row[time[-1]].strip()) for row in self.sample):
                numbers = ",".join(str(i + 1) for i in [*time, column])
                raise Problem(f"AM and PM are in a column of their own. Give --time {numbers} and"
                              " a format such as --time-format '%m/%d/%Y %I:%M:%S %p'.")

    def label(self, taken: list[int]) -> list[int]:
        return self.at_most_one("label", self.unused("label", taken))

    def unused(self, role: str, taken: list[int]) -> list[int]:
        return candidates(role, ["" if i in taken else name for i, name in enumerate(self.names)])

    def may_number_rows(self, column: int) -> bool:
        values = self.values(column)
        return (len(set(values)) == len(values) > 2
                and not re.match(f"mmsi|icao|{THING}", words_of(self.names[column])))

    def id(self, taken: list[int], time: list[int]) -> list[int]:
        found = self.unused("id", taken)
        likely = [i for i in found if not self.may_number_rows(i)]
        if found and not likely and len(self.sample) >= FEWEST_ROW_NUMBERS:
            raise Problem(f"{quoted(self.names[found[0]])} differs in each row, so it may be a"
                          " row's number. Name the column of what moves with --id, or give"
                          f" --id '' if all is one trajectory. {self.listing()}")
        if not found:
            self.rule_out_ids(taken, time)
        return self.at_most_one("id", likely or found)

    def could_be_id(self, column: int, is_crowd: bool) -> bool:
        """In a crowd, the first rows may end before any id comes again."""
        values = self.values(column)
        return (bool(values) and (is_crowd or len(set(values)) < len(values))
                and not MEASURE.fullmatch(words_of(self.names[column]))
                and not self.looks_like(column, re.compile(r"-?\d*[.,]\d*[1-9]\d*"))
                and not self.looks_like(column, DATE_ONLY))

    def rule_out_ids(self, taken: list[int], time: list[int]) -> None:
        """To miss the id would join all that moves into one zigzag."""
        times = {tuple(row[i] for i in time) for row in self.sample}
        is_crowd = 2 * len(times) <= len(self.sample)
        first = {i: self.values(i)[0] for i in range(len(self.names))
                 if i not in taken and self.could_be_id(i, is_crowd)}
        for _, cells in self.table.rows() if first else ():
            for column, value in first.items():
                if cells[column].strip() != value and not is_missing(cells[column]):
                    raise Problem("cannot tell which column says what moves. Name it, as in"
                                  f" {self.option('id', column)}, or give --id '' if all is one"
                                  f" trajectory. {self.listing()}")


def choose(table: Table, options: Options) -> Columns:
    chooser = Chooser(table, options)
    lon, lat = chooser.coordinate("lon"), chooser.coordinate("lat")
    if lon == lat:
        raise Problem("the longitude and the latitude need a column each, but both would be"
                      f" {quoted(table.names[lon[0]])}. Split it, or name others with --lon and"
                      " --lat.")
    time = chooser.given("time") or chooser.time()
    if options.time is None:
        chooser.check_afternoons(time)
    id, label = chooser.given("id"), chooser.given("label")
    if label is None:
        label = chooser.label(lon + lat + time + (id or []))
    if id is None:
        id = chooser.id(lon + lat + time + label, time)
    return Columns(id, time, lon, lat, label)
