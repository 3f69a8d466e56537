"""JSON of any size and in any order of keys: long arrays are spooled to a file."""

from collections.abc import Iterable, Iterator
from typing import Any

import ijson  # type: ignore[import]

from irwi_load.problem import Problem
from irwi_load.spool import HEAVIEST, Spool

Object = dict[str, Any]
Array = list[Any] | Spool[Any]
Event = tuple[str, Any]

DEEPEST = 100


def events(chunks: Iterable[bytes]) -> Iterator[list[Event]]:
    found = ijson.sendable_list()
    parser = ijson.basic_parse_coro(found, use_float=True, multiple_values=True)
    line = 1
    try:
        for chunk in chunks:
            parser.send(chunk)
            yield found
            found.clear()
            line += chunk.count(b"\n")
        parser.close()
    except (ijson.JSONError, UnicodeError) as error:
        cause = error.args[0]
        if isinstance(cause, bytes):
            cause = cause.decode(errors="replace")
        raise Problem(f"the JSON is broken or cut off, in line {line} or later: {cause}".rstrip())
    yield found


def parse(chunks: Iterable[bytes], descriptor: int) -> Array:
    """The file's values. There are several if it has one a line."""
    # Of the innermost open value: its items, its last key, its spool, and the events before it.
    items: Any = []
    key = ""
    spool: Spool[Any] | None = None
    start = count = 0
    outer: list[tuple[Any, str, Spool[Any] | None, int]] = []

    for batch in events(chunks):
        for count, (event, value) in enumerate(batch, count + 1):
            if event == "map_key":
                key = value
                continue
            if event == "start_map" or event == "start_array":
                outer.append((items, key, spool, start))
                if len(outer) > DEEPEST:
                    raise Problem("the JSON is nested too deeply.")
                items, spool, start = {} if event == "start_map" else [], None, count
                continue
            if event == "end_map" or event == "end_array":
                value = items if spool is None else spool
                items, key, spool, start = outer.pop()
            if type(items) is dict:
                items[key] = value
                continue
            items.append(value)
            if count - start > HEAVIEST:
                spool = Spool(descriptor) if spool is None else spool
                spool.latest = items
                spool.write()
                items, start = spool.latest, count
    return list(items) if spool is None else spool


def is_array(value: object) -> bool:
    return isinstance(value, (list, Spool))


def array(value: Any, what: str) -> Array:
    """An absent array is an empty one."""
    if isinstance(value, (list, Spool)):
        return value
    if value is None:
        return []
    raise Problem(f"{what} must be an array.")


def objects(value: Any, what: str) -> Iterator[Object]:
    for item in array(value, what):
        if not isinstance(item, dict):
            raise Problem(f"{what} must hold objects.")
        yield item


def member(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def text(value: object) -> str:
    """As a cell of a CSV file would have it."""
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)
