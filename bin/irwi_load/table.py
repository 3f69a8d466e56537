"""Fixes from a table with one in each row: a CSV file, or the points of a GeoJSON file."""

from collections.abc import Callable, Iterator
from operator import itemgetter

from irwi_load.columns import Columns, Table, choose
from irwi_load.fixes import BY_NAME, Fix, FixReader, fresh_number
from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.report import Report
from irwi_load.values import is_missing, tidy
from irwi_load.zones import with_zone_of_table

Getter = Callable[[list[str]], str]

# By the number of columns: a date and a time of day, or from the year down.
TIME_LAYOUTS = {2: "{} {}", 3: "{}-{}-{}", 4: "{}-{}-{} {}:00", 5: "{}-{}-{} {}:{}",
                6: "{}-{}-{} {}:{}:{}"}


def text_getter(columns: list[int], otherwise: str) -> Getter:
    if len(columns) == 1:
        return itemgetter(columns[0])

    def joined(cells: list[str]) -> str:
        parts = [cells[i].strip() for i in columns]
        return "/".join(parts) if any(parts) else ""

    return joined if columns else lambda _: otherwise


def value_getter(columns: list[int], layout: str) -> Getter:
    """A value that lacks a part is missing."""
    if len(columns) == 1:
        return itemgetter(columns[0])

    def joined(cells: list[str]) -> str:
        parts = [cells[i].strip() for i in columns]
        return "" if any(map(is_missing, parts)) else layout.format(*parts)

    return joined


def time_getter(columns: list[int], options: Options) -> Getter:
    spaced = " ".join(["{}"] * len(columns))
    return value_getter(columns, spaced if options.time_format
                        else TIME_LAYOUTS.get(len(columns), spaced))


def describe(columns: Columns, names: list[str]) -> str:
    return "columns: " + ", ".join(
        f"{role} {' + '.join(quoted(names[i].strip()) for i in chosen)}" if chosen else f"no {role}"
        for role, chosen in vars(columns).items())


def read(table: Table, stem: str, options: Options, report: Report) -> Iterator[Fix]:
    columns = choose(table, options)
    report.note(describe(columns, table.names))
    options = with_zone_of_table(table, columns.time, options)
    name_of, label_of = text_getter(columns.id, stem), text_getter(columns.label, "")
    lon_of, lat_of = (value_getter(axis, "{}" * len(axis)) for axis in (columns.lon, columns.lat))
    time_of = time_getter(columns.time, options)
    track = BY_NAME if columns.id else fresh_number()
    reader = FixReader(options, report, lambda: (time_of(cells) for _, cells in table.rows()))

    for place, cells in table.rows():
        try:
            name = tidy(name_of(cells))
        except Problem as problem:
            raise problem.at(report.place(place))
        if not name:
            report.skip("without an id", place)
        elif fix := reader.fix(place, (name, track, 0), lon_of(cells), lat_of(cells),
                               time_of(cells), label_of(cells)):
            yield fix
