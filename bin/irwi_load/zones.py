"""What a table says of its times' zone outside the times themselves."""

import re
from dataclasses import replace
from datetime import timezone
from itertools import islice

from irwi_load.column_names import (OTHER_ZONE, OTHER_ZONES, UTC, ZONE_COLUMN, all_words, folded,
                                    words_of)
from irwi_load.columns import SAMPLE_ROWS, Table
from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.values import is_missing

WITHOUT_ZONE = re.compile(r"(.*[ T])?\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M)?", re.I)
NO_OFFSET = re.compile(r"(etc/)?(utc|gmt|z)?[-+]?[0:]*", re.I)


def names_another_zone(name: str) -> bool:
    return bool(all_words(name) & OTHER_ZONES or OTHER_ZONE.search(folded(name)))


def with_zone_of_table(table: Table, time: list[int], options: Options) -> Options:
    """A column that says UTC is in UTC. Any other zone must be confirmed by --timezone."""
    name = " ".join(table.names[column].strip() for column in time)
    if all_words(name) & UTC and not names_another_zone(name):
        return replace(options, timezone=timezone.utc)
    sample = [cells for _, cells in islice(table.rows(), SAMPLE_ROWS)]
    if options.timezone is not None or not any(
            WITHOUT_ZONE.fullmatch(cells[time[-1]].strip()) for cells in sample):
        return options
    if names_another_zone(name):
        raise Problem(f"{quoted(name)} seems not to be in UTC. Name its zone with --timezone.")
    for column, other in enumerate(table.names):
        zones = [cells[column].strip() for cells in sample if not is_missing(cells[column])]
        if ZONE_COLUMN.fullmatch(words_of(other)) and not all(map(NO_OFFSET.fullmatch, zones)):
            raise Problem(f"the column {quoted(other.strip())} is not read, and the times have no"
                          " zone. Name one for all of them with --timezone.")
    return options
