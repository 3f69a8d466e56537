"""Fixes, which every reader yields, and the checks that all of them pass."""

import itertools
import math
from collections.abc import Callable, Iterable

from irwi_load.options import Options
from irwi_load.problem import Problem
from irwi_load.report import Report
from irwi_load.times import Clock, ShownTwice
from irwi_load.values import degrees, is_missing, tidy

# Name, track and part. A name and a track make a row of the table. The fixes of an id have the
# track BY_NAME and meet across files; a recorded track or a file without ids has a number of its
# own, since many are called "Morning Ride" or "export". No unit joins two parts.
Owner = tuple[str, int, int]
BY_NAME = 0

# Owner, longitude, latitude, microseconds since 1970, and the label or "".
Fix = tuple[Owner, float, float, int, str]

# For tracks and parts.
fresh_number = itertools.count(1).__next__

AIS_NO_LONGITUDE = 181
AIS_NO_LATITUDE = 91


class FixReader:
    """Makes fixes of the texts in one file, and reports those that it skips."""

    def __init__(self, options: Options, report: Report,
                 all_times: Callable[[], Iterable[str]] = tuple) -> None:
        self.clock = Clock(options, all_times, report)
        self.report = report

    def fix(self, place: int, owner: Owner, lon: str, lat: str, time: str,
            label: str) -> Fix | None:
        try:
            if len(time) < 5 and is_missing(time):
                self.report.skip("without a time", place)
                return None
            position = self.position(place, lon, lat)
            if position is None:
                return None
            return owner, position[0], position[1], self.clock.read(time), tidy(label)
        except ShownTwice:
            self.report.skip("whose time the clocks showed twice", place)
            return None
        except Problem as problem:
            raise problem.at(self.report.place(place))

    def position(self, place: int, lon: str, lat: str) -> tuple[float, float] | None:
        try:
            x, y = float(lon.replace(",", ".")), float(lat.replace(",", "."))
        except ValueError:
            x = math.nan if is_missing(lon) else degrees(lon, "longitude")
            y = math.nan if is_missing(lat) else degrees(lat, "latitude")
        if -180 <= x <= 360 and -90 <= y <= 90:
            return x, y
        if math.isnan(x) or math.isnan(y):
            self.report.skip("without a position", place)
        elif y == AIS_NO_LATITUDE and -180 <= x <= AIS_NO_LONGITUDE:
            self.report.skip('with the position that AIS calls "not available"', place)
        else:
            swapped = abs(x) <= 90 and abs(y) <= 180
            raise Problem(f"longitude {x:.12g} and latitude {y:.12g} are no place on the Earth. "
                          + ("Are they swapped? --lon and --lat name the columns." if swapped else
                             "They must be degrees; convert other coordinates first."))
        return None
