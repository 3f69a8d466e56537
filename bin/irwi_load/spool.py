"""Lists that move to a temporary file as they grow, so that no input fills the memory."""

import os
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

Item = TypeVar("Item")

HEAVIEST = 20_000


@contextmanager
def spool_file() -> Iterator[int]:
    """Its descriptor. Many spools share one."""
    with tempfile.TemporaryFile() as file:
        yield file.fileno()


class Spool(Generic[Item]):
    """It holds no more than a descriptor and offsets, so it can be an item of another."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self.extents: list[tuple[int, int]] = []
        self.written = 0
        self.latest: list[Item] = []

    def write(self) -> None:
        data = pickle.dumps(self.latest)
        with open(self.descriptor, "ab", closefd=False) as file:
            self.extents.append((file.tell(), len(data)))
            file.write(data)
        self.written += len(self.latest)
        self.latest = []

    def append(self, item: Item) -> None:
        self.latest.append(item)
        if len(self.latest) >= HEAVIEST:
            self.write()

    def __len__(self) -> int:
        return self.written + len(self.latest)

    def __iter__(self) -> Iterator[Item]:
        for offset, size in self.extents:
            yield from pickle.loads(os.pread(self.descriptor, size, offset))
        yield from self.latest
