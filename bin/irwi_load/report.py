"""What the user is told: findings on standard output, progress on standard error."""

import io
import os
import sys
from collections import Counter, defaultdict
from typing import Any

from tqdm import tqdm

from irwi_load.problem import counted

PLACES_SHOWN = 10


def say(text: str) -> None:
    with tqdm.external_write_mode():
        print(text, flush=True)


def progress(text: str) -> None:
    """For logs, which get no bar."""
    if not sys.stderr.isatty():
        print(text, file=sys.stderr, flush=True)


class WatchedFile(io.FileIO):
    """Shows on a terminal how far it has been read."""

    def __init__(self, descriptor: int) -> None:
        super().__init__(descriptor, closefd=False)
        self.bar = tqdm(total=os.fstat(descriptor).st_size, unit="B", unit_scale=True, leave=False,
                        miniters=0, disable=not sys.stderr.isatty(),
                        bar_format="{l_bar}{bar}| {n_fmt}B of {total_fmt}B")

    def readinto(self, buffer: Any) -> int | None:
        size = super().readinto(buffer)
        self.bar.update(self.tell() - self.bar.n)
        return size

    def close(self) -> None:
        self.bar.close()
        super().close()


class Report:
    """Of one file. Its places are lines, unless a reader names another unit."""

    def __init__(self) -> None:
        self.unit = "line"
        self.notes: set[str] = set()
        self.skipped: Counter[str] = Counter()
        self.places: defaultdict[str, list[int]] = defaultdict(list)

    def place(self, number: int) -> str:
        return f"{self.unit} {number}"

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.add(text)
            say(f"  {text}")

    def skip(self, reason: str, place: int) -> None:
        self.skipped[reason] += 1
        places = self.places[reason]
        if len(places) <= PLACES_SHOWN and place not in places:
            places.append(place)

    def finish(self, fixes: int) -> None:
        say(f"  read {counted(fixes, 'fix', 'fixes')}")
        for reason, count in self.skipped.items():
            places = self.places[reason]
            unit = self.unit if len(places) == 1 else f"{self.unit}s"
            numbers = ", ".join(map(str, places[:PLACES_SHOWN]))
            more = ", ..." if len(places) > PLACES_SHOWN else ""
            say(f"  skipped {count:,} {reason}: {unit} {numbers}{more}")
