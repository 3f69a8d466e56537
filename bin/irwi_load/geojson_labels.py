"""The label of a line: one for all of it, one for each fix or unit, or with times of its own."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise, repeat
from typing import Any

from irwi_load.fixes import Fix
from irwi_load.json_file import Array, Object, array, is_array, objects, text
from irwi_load.problem import Problem
from irwi_load.times import Clock
from irwi_load.values import tidy


@dataclass
class Timed:
    """A temporal property of MF-JSON: times and values, perhaps in several groups."""

    is_text: bool
    series: list[tuple[Array, Array]]

    def changes(self, clock: Clock) -> Iterator[tuple[int, str]]:
        for times, values in self.series:
            for time, label in zip(times, for_each(values, len(times))):
                yield clock.read(text(time)), tidy(label)


def temporal_properties(feature: Object) -> dict[str, Timed]:
    found: dict[str, Timed] = {}
    for group in objects(feature.get("temporalProperties"), "temporalProperties"):
        for name, value in group.items():
            if isinstance(value, dict):
                timed = found.setdefault(name, Timed(value.get("type") == "Text", []))
                timed.series.append((array(group.get("datetimes"), "datetimes"),
                                     array(value.get("values"), "values")))
    return found


def changing_texts(properties: Object) -> list[str]:
    """The properties of MF-JSON that have a text for each time."""
    return [key for key, value in properties.items()
            if isinstance(value, Timed) and value.is_text
            or "datetimes" in properties and key != "datetimes" and is_array(value)
            and isinstance(next(iter(value), None), str)]


def label_text(value: Any) -> str:
    if is_array(value) or isinstance(value, dict):
        raise Problem("a label must be a text or a number.")
    return text(value)


def for_each(labels: Any, times: int) -> Iterator[str]:
    if not is_array(labels):
        return repeat(label_text(labels))
    if len(labels) not in (0, 1, times - 1, times):
        raise Problem(f"it has {len(labels)} labels for {times} times.")
    last = deque(labels, maxlen=1) or [None]
    return map(label_text, chain(labels, repeat(last[0])))


def between(before: Fix, after: Fix, time: int, label: str) -> Fix:
    owner, lon, lat, start, _ = before
    share = (time - start) / (after[3] - start)
    eastwards = (after[1] - lon + 180) % 360 - 180
    lon += share * eastwards
    return (owner, lon if -180 <= lon <= 360 else lon % 360, lat + share * (after[2] - lat), time,
            label)


def relabelled(fixes: Iterable[Fix], changes: Iterator[tuple[int, str]]) -> Iterator[Fix]:
    """A change between two connected fixes adds a fix. One at a jump belongs after the jump."""
    label, before, change = "", None, next(changes, None)
    for fix, after in pairwise(chain(fixes, [None])):
        assert fix is not None
        owner, lon, lat, time, _ = fix
        if before and time < before[3]:
            raise Problem("its times are not in order.")
        is_joined = before is not None and before[0] == owner
        jumps = is_joined and after is not None and after[0] != owner and after[3] == time
        while change and (change[0] < time if jumps else change[0] <= time):
            if before and is_joined and change[1] != label and change[0] < time:
                yield between(before, fix, *change)
            (changed_at, label), change = change, next(changes, None)
            if change and change[0] < changed_at:
                raise Problem("the times of its labels are not in order.")
        before = owner, lon, lat, time, label
        yield before
