"""Opens files, standard input and archives. Readers get a stream that they can read twice."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import IO, Any, cast

from irwi_load.problem import Problem, quoted
from irwi_load.report import WatchedFile, say

CHUNK = 1 << 16
DEEPEST = 4
UNREADABLE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], object]] = {
    b"\x1f\x8b": gzip.open, b"BZh[1-9]1AY": bz2.open, b"\xfd7zXZ": lzma.open}
PACKED = r"\.(gz|bz2|xz)$"
WORTH_OPENING = re.compile(
    r"\.(csv|tsv|txt|gpx|xml|(geo|mf|nd)?jsonl?|kml|kmz|tcx|fit|nmea|zip)(\.(gz|bz2|xz))?$", re.I)
CLUTTER = re.compile(r"(^|/)(__MACOSX/|\._|(readme|licen[cs]e)[^/]*$)", re.I)


class Cursor(io.RawIOBase):
    """Keeps its own place in a stream, so that one pass can run in the middle of another."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.offset = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self.stream.seek(self.offset)
        data = self.stream.read(len(buffer))
        buffer[:len(data)] = data
        self.offset += len(data)
        return len(data)


@dataclass(frozen=True)
class Source:
    title: str
    stem: str  # names what the file leaves unnamed
    stream: IO[bytes]
    in_archive: bool = False

    def open(self) -> io.BufferedReader:
        return io.BufferedReader(Cursor(self.stream), CHUNK)

    def head(self) -> bytes:
        return self.open().read(CHUNK)

    def chunks(self) -> Iterator[bytes]:
        file = self.open()
        return iter(lambda: file.read(CHUNK), b"")


def legible(path: str) -> str:
    return path.encode(errors="surrogateescape").decode(errors="replace")


def stem_of(path: str) -> str:
    return PurePath(re.sub(PACKED, "", legible(path), flags=re.I)).stem


def members(source: Source) -> Iterator[Source]:
    with zipfile.ZipFile(source.stream) as archive:
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            raise Problem("this is a spreadsheet or another office document. Save it as CSV.")
        for member in archive.infolist():
            name = member.filename
            if member.is_dir() or CLUTTER.search(name):
                continue
            if not WORTH_OPENING.search(name):
                say(f"{source.title}: passed over {quoted(name)}")
                continue
            try:
                stream = archive.open(member)
            except (RuntimeError, NotImplementedError) as error:
                raise Problem(f"cannot unpack {quoted(name)}: {error}")
            with stream:
                stem = source.stem if name == "doc.kml" else stem_of(name)
                yield Source(f"{quoted(name)} in {source.title}", stem, stream, in_archive=True)


def unpacked(source: Source, depth: int = 0) -> Iterator[Source]:
    if depth > DEEPEST:
        raise Problem("its archives are nested too deeply.")
    head = source.head()
    source.stream.seek(0)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        for member in members(source):
            yield from unpacked(member, depth + 1)
        return
    for magic, decompress in DECOMPRESSORS.items():
        if re.match(magic, head):
            with cast(IO[bytes], decompress(source.stream)) as stream:
                yield from unpacked(replace(source, stream=stream), depth + 1)
            return
    yield source


def title_of(path: str) -> str:
    return "standard input" if path == "-" else legible(path)


def sources(path: str) -> Iterator[Source]:
    with ExitStack() as stack:
        file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        if path == "-" or not file.seekable():
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.flush()
        stream = stack.enter_context(io.BufferedReader(WatchedFile(file.fileno()), CHUNK))
        yield from unpacked(Source(title_of(path), "stdin" if path == "-" else stem_of(path),
                                   stream))
