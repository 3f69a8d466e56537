"""GeoJSON and MF-JSON. A line with times is a trajectory; points are the rows of a table."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any

from irwi_load import table
from irwi_load.column_names import candidates
from irwi_load.columns import Table, named
from irwi_load.fixes import BY_NAME, Fix, FixReader, fresh_number
from irwi_load.geojson_labels import (Timed, changing_texts, for_each, relabelled,
                                      temporal_properties)
from irwi_load.geojson_lines import (Line, check_crs, lon_lat, moving_lines, plain_lines,
                                     times_of)
from irwi_load.json_file import Array, Object, is_array, member, objects, text
from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.report import Report
from irwi_load.values import tidy

Features = Callable[[], Iterator[tuple[int, Object]]]


def is_geojson(value: Any) -> bool:
    return isinstance(value, dict) and "type" in value and bool(
        value.keys() & {"features", "geometry", "temporalGeometry", "coordinates", "sequences"})


def features_in(values: Array) -> Iterator[Object]:
    for value in objects(values, "a collection"):
        check_crs(value)
        if "features" in value:
            yield from features_in(value["features"])
        elif text(value.get("type")).startswith("Moving") and "temporalGeometry" not in value:
            yield {"temporalGeometry": value}
        else:
            yield value


def properties_of(feature: Object) -> Object:
    """The feature's own id counts as one."""
    properties = feature.get("properties")
    found = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature:
        found.setdefault("id", feature["id"])
    return found


def is_row(feature: Object) -> bool:
    return (member(feature, "geometry", "type") == "Point" and not times_of(feature)
            and not feature.get("temporalGeometry"))


def point_table(features: Features, keys: list[str]) -> Table:
    # The geometry has the position, whatever the properties repeat.
    keys = [key for key in keys if not candidates("lon", [key]) and not candidates("lat", [key])]

    def rows() -> Iterator[tuple[int, list[str]]]:
        for number, feature in features():
            get = properties_of(feature).get
            position = feature["geometry"].get("coordinates") if is_row(feature) else None
            yield number, [*lon_lat(position), *(text(get(key)) for key in keys)]

    return Table(["longitude", "latitude", *keys], rows)


class LineReader:
    def __init__(self, stem: str, options: Options, report: Report) -> None:
        self.stem = tidy(stem)
        self.whole_file = fresh_number()
        self.options = options
        self.report = report
        self.reader = FixReader(options, report)
        self.label_problem: Problem | None = None
        self.has_found_label = False

    def chosen(self, role: str, properties: Object, usual: list[str]) -> list[Any]:
        keys, choice = list(properties), getattr(self.options, role)
        if choice is not None:
            found = named(choice, keys)
            if found is None:
                raise Problem(f"--{role} {quoted(choice)} names none of its properties:"
                              f" {', '.join(map(quoted, keys))}.")
            usual = [keys[i] for i in found]
        if usual:
            self.report.note(f"{role}: {', '.join(map(quoted, usual))}")
        return [properties[key] for key in usual]

    def owner(self, properties: Object) -> tuple[str, int]:
        """irwi_as_geojson writes one trajectory as nameless features with a label and times."""
        scalars = {key: value for key, value in properties.items()
                   if not is_array(value) and not isinstance(value, (dict, Timed))}
        usual = [key for key in ("name", "id") if text(scalars.get(key))][:1]
        name = tidy("/".join(map(text, self.chosen("id", scalars, usual))))
        is_own_output = properties.keys() >= {"label", "times"}
        if self.options.id is not None or usual == ["id"] or is_own_output:
            return (name, BY_NAME) if name else (self.stem, self.whole_file)
        return name or self.stem, fresh_number()

    def label(self, properties: Object) -> Any:
        keys = list(properties)
        usual = [keys[i] for i in candidates("label", keys)] or changing_texts(properties)
        try:
            found = self.chosen("label", properties, usual)
        except Problem as problem:
            # It is one only if no feature has the property.
            self.label_problem = problem
            return None
        self.has_found_label = True
        if len(found) > 1:
            raise Problem("several properties could be the label. Name one with --label.")
        return found[0] if found else None

    def along(self, number: int, name: str, track: int, line: Line, labels: Any) -> Iterator[Fix]:
        owner, before = (name, track, fresh_number()), None
        for position, time, label in zip(line.positions, line.times,
                                         for_each(labels, len(line.times))):
            if line.interpolation != "Linear":
                owner = name, track, fresh_number()
            if fix := self.reader.fix(number, owner, *lon_lat(position), text(time), label):
                if before and line.interpolation == "Step":
                    yield before[0], before[1], before[2], fix[3], before[4]
                yield fix
                before = fix

    def feature(self, number: int, feature: Object) -> Iterator[Fix]:
        if isinstance(moving := feature.get("temporalGeometry"), dict):
            lines = moving_lines(moving)
        elif isinstance(geometry := feature.get("geometry"), dict) and times_of(feature):
            lines = plain_lines(geometry, times_of(feature))
        else:
            self.report.skip("without a time for each position", number)
            return
        properties = {**properties_of(feature), **temporal_properties(feature)}
        if "id" in feature and self.options.id is None:
            properties["id"] = feature["id"]
        (name, track), label = self.owner(properties), self.label(properties)
        of_lines: Iterator[Any] = repeat(None if isinstance(label, Timed) else label)
        if is_array(label) and member(feature, "geometry", "type") == "MultiLineString":
            if len(label) != len(times_of(feature)):
                raise Problem("it needs an array of labels for each line.")
            of_lines = iter(label)
        fixes = (fix for line, labels in zip(lines, of_lines)
                 for fix in self.along(number, name, track, line, labels))
        if isinstance(label, Timed):
            yield from relabelled(fixes, label.changes(self.reader.clock))
        else:
            yield from fixes


def read(values: Array, stem: str, options: Options, report: Report) -> Iterator[Fix]:
    def features() -> Iterator[tuple[int, Object]]:
        return enumerate(features_in(values), 1)

    report.unit = "feature"
    keys: dict[str, None] = {}
    has_lines = False
    for _, feature in features():
        if is_row(feature):
            keys.update(dict.fromkeys(properties_of(feature)))
        elif feature.get("temporalGeometry") or times_of(feature):
            has_lines = True
    if keys and not has_lines:
        yield from table.read(point_table(features, list(keys)), stem, options, report)
        return

    reader = LineReader(stem, options, report)
    for number, feature in features():
        try:
            yield from reader.feature(number, feature)
        except Problem as problem:
            raise problem.at(report.place(number))
    if reader.label_problem and not reader.has_found_label:
        raise reader.label_problem
