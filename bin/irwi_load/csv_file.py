"""CSV: finds the separator and the header, and hands on the rows below it."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product, repeat

from irwi_load import table
from irwi_load.column_names import candidates
from irwi_load.columns import Table, calendar_parts, named
from irwi_load.encoding import UNDECODED, Encoding, Undecoded, text_of
from irwi_load.files import CHUNK, Source
from irwi_load.fixes import Fix
from irwi_load.options import Options
from irwi_load.problem import Problem
from irwi_load.report import Report

SEPARATORS = ",;\t| "
SEARCHED_LINES = 100
ROLES = ["lon", "lat", "time"]
NUMBER = re.compile(r"\s*[-+]?\d+([.,]\d+)?\s*")


@dataclass(frozen=True)
class Header:
    separator: str
    names: list[str]
    last_line: int  # the rows begin after it


def split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def roles_named(names: list[str], options: Options) -> int:
    def is_named(role: str) -> bool:
        choice: str | None = getattr(options, role)
        if choice is not None and named(choice, names):
            return True
        return bool(candidates(role, names) or role == "time" and (
            candidates("date", names) or calendar_parts(names)))

    return sum(map(is_named, ROLES))


def numbered_header(lines: list[str], positions: list[int]) -> Header | None:
    """Columns that go by number need no names. The table is as wide as its first row of numbers."""
    for line, separator in product(lines, SEPARATORS):
        cells = split(line, separator)
        if all(0 < i <= len(cells) and NUMBER.fullmatch(cells[i - 1]) for i in positions):
            rows = [split(other, separator) for other in lines]
            top = next(i for i, row in enumerate(rows) if len(row) == len(cells))
            if any(re.match(r"\W*\d", cell) for cell in rows[top]):
                return Header(separator, [str(i + 1) for i in range(len(cells))], top)
            return Header(separator, rows[top], top + 1)
    return None


def merit(header: Header, options: Options) -> tuple[bool, int, int]:
    """Any sentence has spaces, so they are the last resort. A title has fewer cells."""
    if len(header.names) < len(ROLES):
        return False, 0, 0
    return header.separator != " ", roles_named(header.names, options), len(header.names)


def has_position(cells: list[str]) -> bool:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells) >= 2


def find_header(lines: list[str], options: Options) -> Header:
    """The line that names the most roles, up to the first row below one that names them all."""
    if options.lon and options.lat and options.lon.isdecimal() and options.lat.isdecimal():
        if header := numbered_header(lines, [int(options.lon), int(options.lat)]):
            return header
    best = Header(SEPARATORS[0], split(lines[0], SEPARATORS[0]), 1)
    for number, line in enumerate(lines, 1):
        if merit(best, options)[1] == len(ROLES) and has_position(split(line, best.separator)):
            break
        best = max(best, *(Header(mark, split(line, mark), number) for mark in SEPARATORS),
                   key=lambda header: merit(header, options))
    return best


def check_titles(lines: list[str], header: Header, options: Options) -> None:
    """A spreadsheet that sorts the header along with the rows leaves some of them above it."""
    if roles_named(header.names, options) < len(ROLES):
        return
    for number, line in enumerate(lines[:header.last_line - 1], 1):
        cells = split(line, header.separator)
        if len(cells) == len(header.names) and all(cells) and has_position(cells):
            raise Problem(f"line {number} looks like a row, but is above the header in line"
                          f" {header.last_line}.")


class Rows:
    """The rows below a header. Each is as wide as it, or something has shifted."""

    def __init__(self, source: Source, encoding: Encoding, header: Header, report: Report) -> None:
        self.source = source
        self.encoding = encoding
        self.header = header
        self.report = report
        self.last_reported = 0

    def __call__(self) -> Iterator[tuple[int, list[str]]]:
        with text_of(self.source, self.encoding) as text:
            lines = islice(text, self.header.last_line, None)
            # Files that were joined keep their byte-order marks.
            yield from self.parse(map(str.removeprefix, lines, repeat("\N{BYTE ORDER MARK}")))

    def parse(self, lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
        names, above = self.header.names, self.header.last_line
        reader = csv.reader(lines, delimiter=self.header.separator, skipinitialspace=True)
        end = above
        try:
            for cells in reader:
                line, end = end + 1, above + reader.line_num
                if end > line:
                    self.check_quotes(line, cells)
                # A quick test for the rows that may hold something else than a fix.
                if (not cells or len(cells) != len(names) or cells[0] in ("", names[0])
                        or line == above + 1):
                    if not self.holds_data(line, cells):
                        continue
                    cells = self.fitted(line, cells)
                yield line, cells
        except csv.Error as error:
            raise Problem(f"line {end + 1}: {error}. Is a quote left open?")

    def check_quotes(self, line: int, cells: list[str]) -> None:
        for cell in cells:
            if "\n" in cell and cell.count(self.header.separator) >= len(self.header.names) - 1:
                raise Problem(f"line {line}: a quote is left open, and takes in the next rows.")

    def holds_data(self, line: int, cells: list[str]) -> bool:
        """Not so blank rows, units, a header once more, and footers."""
        filled = [cell.strip() for cell in cells if cell.strip()]
        is_header = filled == [name.strip() for name in self.header.names if name.strip()]
        if len(filled) > 1 and not is_header and re.search(r"\d", "".join(filled)):
            return True
        if len(filled) == 1 and len(cells) < len(self.header.names):
            self.check_separator(line, filled[0])
        if len(cells) >= len(self.header.names) and not is_header:
            self.check_order(line, cells)
        if filled and line > self.last_reported:
            self.last_reported = line
            self.report.skip("with other text than a fix", line)
        return False

    def check_order(self, line: int, cells: list[str]) -> None:
        """Files that were joined may differ in the order of their columns."""
        names = self.header.names
        places = [(named(cell.strip(), names), named(cell.strip(), cells)) for cell in cells]
        places += [(candidates(role, names), candidates(role, cells)) for role in ("lon", "lat")]
        if sum(bool(before and now and before != now) for before, now in places) > 1:
            raise Problem(f"line {line} is a header with the columns in another order. Save what"
                          " follows as a file of its own, and load both.")

    def check_separator(self, line: int, text: str) -> None:
        if not text.startswith("#") and len(re.findall(r"\d[.,]\d", text)) > 1:
            raise Problem(f"line {line} lacks the header's separator, {self.header.separator!r}.")

    def fitted(self, line: int, cells: list[str]) -> list[str]:
        names = self.header.names
        if any(cell.strip() for cell in cells[len(names):] + names[len(cells):]):
            raise Problem(f"line {line} has {len(cells)} values, but the header has {len(names)}."
                          + (" Does a value with a separator in it lack its quotes?"
                             if len(cells) > len(names) else " Is the line cut off?"))
        return (cells + [""] * len(names))[:len(names)]


def read(source: Source, encoding: Encoding, options: Options, report: Report) -> Iterator[Fix]:
    with text_of(source, encoding) as text:
        lines = [text.readline(CHUNK).rstrip("\n") for _ in range(SEARCHED_LINES)]
    header = find_header(lines, options)
    if header.last_line > 1:
        check_titles(lines, header, options)
        report.note(f"the rows begin after line {header.last_line}")
    rows = Rows(source, encoding, header, report)
    try:
        yield from table.read(Table(header.names, rows), source.stem, options, report)
    except Problem as problem:
        if isinstance(problem, Undecoded) or UNDECODED.search("".join(header.names)):
            raise Problem(f"{problem} {encoding.doubt}")
        raise
