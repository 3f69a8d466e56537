"""Loads the labelled part of GeoLife (Zheng et al., Microsoft Research) from the user's copy."""

import bisect
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bench.data.dataset import Dataset, create
from bench.session import Session, copy_csv

HEADER_LINES = 6


class Span(NamedTuple):
    """Times are written as in the tracks, where they sort as text."""

    start: str
    end: str
    mode: str


def label_files(folder: Path) -> list[Path]:
    return sorted(folder.rglob("labels.txt"))


def read_lines(file: Path) -> list[str]:
    return file.read_text(encoding="utf-8-sig").splitlines()


def read_spans(file: Path) -> list[Span]:
    rows = [line.replace("/", "-").split(maxsplit=4) for line in read_lines(file)[1:]]
    if any(len(row) not in (0, 5) for row in rows):
        raise ValueError(f"{file}: expected a start, an end and a mode on each line")
    return sorted(Span(f"{row[0]},{row[1]}", f"{row[2]},{row[3]}", row[4].strip())
                  for row in rows if row)


def time_of(fix: str) -> str:
    return fix[-len("2008-08-08,20:00:00"):]


def labelled_fixes(track: Path, spans: list[Span]) -> Iterator[str]:
    """The fixes inside a span, as CSV. Where spans overlap, the earlier one counts."""
    fixes = sorted(filter(None, map(str.strip, read_lines(track)[HEADER_LINES:])), key=time_of)
    if not fixes:
        return
    done, first, last = 0, time_of(fixes[0]), time_of(fixes[-1])
    for span in (span for span in spans if span.end >= first and span.start <= last):
        begin = bisect.bisect_left(fixes, span.start, done, key=time_of)
        done = bisect.bisect_right(fixes, span.end, begin, key=time_of)
        mode = '"' + span.mode.replace('"', '""') + '"'
        for fix in fixes[begin:done]:
            latitude, longitude, _ = fix.split(",", 2)
            yield f"{longitude},{latitude},{time_of(fix).replace(',', ' ')},{mode}\n"


def all_fixes(folder: Path) -> Iterator[str]:
    trajectories = itertools.count(1)
    for file in label_files(folder):
        spans = read_spans(file)
        for track in sorted(file.parent.glob("Trajectory/*.plt")):
            fixes = list(labelled_fixes(track, spans))
            if len(fixes) > 1:
                trajectory = next(trajectories)
                yield from (f"{trajectory},{number},{fix}" for number, fix in enumerate(fixes, 1))


def load(session: Session, folder: Path, limit: int) -> Dataset:
    """A track is a trajectory, and a unit has the label of the fix that it starts at."""
    session.run("CREATE UNLOGGED TABLE fixes (id int8, ordinal int, x float8, y float8,"
                " t timestamptz, mode text)")
    copy_csv("fixes", itertools.islice(all_fixes(folder), limit))
    # The table is read in the order of loading, which spares a sort.
    data = create(session, "GeoLife", "geolife", """
        SELECT id, ordinal, segment, mode
        FROM (SELECT *,
                     CASE WHEN lead(id) OVER () = id THEN
                         irwi_segment(point(x, y), t, lead(point(x, y)) OVER (), lead(t) OVER ())
                     END AS segment
              FROM fixes) pairs
        WHERE segment IS NOT NULL""")
    session.run("DROP TABLE fixes")
    return data
