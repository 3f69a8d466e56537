"""Google's location history: Takeout's records and months, and the timeline that phones export."""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from irwi_load.fixes import Fix, FixReader, fresh_number
from irwi_load.json_file import Array, Object, member, objects, text
from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.report import Report
from irwi_load.times import SECOND
from irwi_load.values import tidy

LATITUDE_LONGITUDE = re.compile(r"(?:geo:)?([^,°]+)°?,([^,°]+)°?")
TIMELINES = ["semanticSegments", "timelineObjects", "rawSignals"]
ENTRIES = ["visit", "activity", "timelinePath", "timelineMemory"]
VISIT = "visit"


def is_history(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return any(key in value for key in (ENTRIES if "startTime" in value
                                        else ["locations", *TIMELINES]))


def of_e7(value: Any) -> str:
    """Some exports have negative numbers as unsigned ones."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return text(value)
    return str((number - 2**32 if 2**31 <= number < 2**32 else number) / 10**7)


def lon_lat(place: Any) -> tuple[str, str]:
    if isinstance(place, dict):
        if not place.keys() & {"latLng", "LatLng"}:
            return (of_e7(place.get("longitudeE7", place.get("lngE7"))),
                    of_e7(place.get("latitudeE7", place.get("latE7"))))
        place = place.get("latLng", place.get("LatLng"))
    if place is None:
        return "", ""
    match = LATITUDE_LONGITUDE.fullmatch(text(place).strip())
    if match is None:
        raise Problem(f"{quoted(text(place))} is not a latitude and a longitude.")
    return match[2], match[1]


def time_of(value: Any, key: str = "timestamp") -> str:
    return text(member(value, key) or member(value, key + "Ms"))


def activity(kind: Any) -> str:
    """Android writes IN_BUS where iOS writes "in bus"."""
    return text(kind).lower().replace("_", " ")


def likeliest_activity(record: Object) -> str:
    if "activity" not in record:
        return ""
    guesses = member(next(objects(record.get("activity"), "activity"), None), "activity")
    return activity(member(next(objects(guesses, "activity"), None), "type"))


@dataclass(frozen=True)
class Span:
    """A visit or an activity."""

    start: str
    end: str
    origin: Any
    destination: Any
    label: str


def span_of(entry: Object) -> Span | None:
    start, end = text(entry.get("startTime")), text(entry.get("endTime"))
    if visit := entry.get("visit"):
        # A deeper level is a shop in a mall, during the visit to the mall.
        if text(member(visit, "hierarchyLevel")) not in ("", "0"):
            return None
        place = member(visit, "topCandidate", "placeLocation")
        return Span(start, end, place, place, VISIT)
    if way := entry.get("activity"):
        return Span(start, end, member(way, "start"), member(way, "end"),
                    activity(member(way, "topCandidate", "type")))
    visit, way = entry.get("placeVisit"), entry.get("activitySegment")
    duration = member(visit or way, "duration")
    start, end = time_of(duration, "startTimestamp"), time_of(duration, "endTimestamp")
    if visit:
        return Span(start, end, member(visit, "location"), member(visit, "location"), VISIT)
    if way:
        return Span(start, end, member(way, "startLocation"), member(way, "endLocation"),
                    activity(member(way, "activityType")))
    return None


class History:
    def __init__(self, stem: str, options: Options, report: Report) -> None:
        self.reader = FixReader(options, report)
        self.name = tidy(stem)
        self.track = fresh_number()
        self.has_labels = options.label != ""
        self.spans: list[tuple[int, int, str]] = []

    def fix(self, number: int, place: Any, time: str, label: str = "",
            device: str = "") -> Iterator[Fix]:
        owner = (f"{self.name}/{device}" if device else self.name, self.track, 0)
        if fix := self.reader.fix(number, owner, *lon_lat(place), time, label):
            yield fix

    def records(self, locations: Any) -> Iterator[Fix]:
        """A tablet that stays at home would pull the phone's trajectory back every minute."""
        devices = {text(record.get("deviceTag")) for record in objects(locations, "locations")}
        has_several = len(devices - {""}) > 1
        for number, record in enumerate(objects(locations, "locations"), 1):
            yield from self.fix(number, record, time_of(record),
                                likeliest_activity(record) if self.has_labels else "",
                                text(record.get("deviceTag")) if has_several else "")

    def entry(self, number: int, entry: Object) -> Iterator[Fix]:
        span = span_of(entry)
        if span:
            yield from self.fix(number, span.origin, span.start)
        for point in objects(entry.get("timelinePath"), "timelinePath"):
            minutes = text(point.get("durationMinutesOffsetFromStartTime"))
            if minutes.isdecimal() and entry.get("startTime"):
                start = self.reader.clock.read(text(entry["startTime"]))
                time = str(start + int(minutes) * 60 * SECOND)
            else:
                time = text(point.get("time"))
            yield from self.fix(number, point.get("point"), time)
        for point in objects(member(entry, "activitySegment", "simplifiedRawPath", "points"),
                             "points"):
            yield from self.fix(number, point, time_of(point))
        if position := entry.get("position"):
            yield from self.fix(number, position, time_of(position))
        if span:
            yield from self.fix(number, span.destination, span.end)

    def label_at(self, time: int) -> str:
        later = bisect.bisect_right(self.spans, time, key=lambda span: span[0])
        return self.spans[later - 1][2] if later and time < self.spans[later - 1][1] else ""

    def timeline(self, lists: list[Any]) -> Iterator[Fix]:
        """Paths have no labels. Their points take those of the visits and activities meanwhile."""
        def entries() -> Iterator[Object]:
            return (entry for items in lists for entry in objects(items, "the timeline"))

        read = self.reader.clock.read
        self.spans = sorted((read(span.start), read(span.end), tidy(span.label))
                            for span in map(span_of, entries())
                            if self.has_labels and span and span.start and span.end)
        for number, entry in enumerate(entries(), 1):
            for owner, lon, lat, time, _ in self.entry(number, entry):
                yield owner, lon, lat, time, self.label_at(time)


def read(values: Array, stem: str, options: Options, report: Report) -> Iterator[Fix]:
    report.unit = "record"
    history = History(stem, options, report)
    if "startTime" in next(iter(values)):
        yield from history.timeline([values])
        return
    for document in objects(values, "the file"):
        yield from history.records(document.get("locations"))
        yield from history.timeline([document.get(key) for key in TIMELINES])
