"""The lines and moving points of GeoJSON and MF-JSON, as runs of connected fixes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from irwi_load.json_file import Array, Object, array, is_array, member, objects, text
from irwi_load.problem import Problem, quoted

MOVING_POINTS = ("MovingPoint", "MovingGeomPoint", "MovingGeogPoint")
TIME_KEYS = ["datetimes", "coordTimes", "timestamps", "times"]

# With the names that drafts of MF-JSON and MobilityDB have.
INTERPOLATIONS = {"Linear": "Linear", "Step": "Step", "Stepwise": "Step", "Discrete": "Discrete",
                  "None": "Discrete"}
DEGREES = re.compile(r".*(CRS84h?|EPSG\b.*\b(4326|4979|4258|4269))", re.I)


@dataclass(frozen=True)
class Line:
    positions: Array
    times: Array
    interpolation: str


def check_crs(value: Object) -> None:
    crs = value.get("crs")
    if crs is None:
        return
    name = text(member(crs, "properties", "name") or member(crs, "properties", "href") or crs)
    if not DEGREES.fullmatch(name):
        raise Problem(f"its coordinates are in {quoted(name)}. Convert them to longitude and"
                      " latitude first.")


def lon_lat(position: Any) -> tuple[str, str]:
    if position is None:
        return "", ""
    if not isinstance(position, list) or len(position) < 2:
        raise Problem(f"the position {quoted(text(position))} is not [longitude, latitude].")
    return text(position[0]), text(position[1])


def line(positions: Any, times: Any, interpolation: str = "Linear") -> Line:
    found = Line(array(positions, "coordinates"), array(times, "the times"), interpolation)
    if len(found.positions) != len(found.times):
        raise Problem(f"it has {len(found.positions)} positions, but {len(found.times)} times.")
    return found


def moving_lines(geometry: Object) -> Iterator[Line]:
    check_crs(geometry)
    kind = geometry.get("type")
    if kind == "MovingGeometryCollection":
        for part in objects(geometry.get("prisms") or geometry.get("members"), "prisms"):
            yield from moving_lines(part)
        return
    if kind not in MOVING_POINTS:
        raise Problem(f"it is a {quoted(text(kind))}, and only a moving point is a trajectory.")
    how = geometry.get("interpolation") or geometry.get("interpolations") or "Linear"
    how = text(how[0] if isinstance(how, list) else how)
    if how not in INTERPOLATIONS:
        raise Problem(f"its interpolation is {quoted(how)}, not Linear, Step or Discrete.")
    for sequence in objects(geometry.get("sequences", [geometry]), "sequences"):
        positions, times = sequence.get("coordinates"), sequence.get("datetimes")
        if isinstance(positions, list) and positions and isinstance(positions[0], (int, float)):
            positions = [positions]
        yield line(positions, times if is_array(times) else [times], INTERPOLATIONS[how])


def times_of(feature: Object) -> Any:
    """togeojson has them one level further down."""
    properties = feature.get("properties")
    for holder in properties, member(properties, "coordinateProperties"):
        for key in TIME_KEYS if isinstance(holder, dict) else ():
            if is_array(holder.get(key)):
                return holder[key]
    return None


def plain_lines(geometry: Object, times: Any) -> Iterator[Line]:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "Point":
        yield line([coordinates], times)
    elif kind in ("LineString", "MultiPoint"):
        yield line(coordinates, times, "Linear" if kind == "LineString" else "Discrete")
    elif kind == "MultiLineString":
        parts = line(coordinates, times)
        yield from map(line, parts.positions, parts.times)
    else:
        raise Problem(f"it is a {quoted(text(kind))}, and only a line with times is a trajectory.")
