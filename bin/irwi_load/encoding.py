"""Turns a file's bytes into text."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TextIO

from irwi_load import code_pages
from irwi_load.files import CHUNK, Source
from irwi_load.problem import Problem, quoted
from irwi_load.report import Report

# UTF-32 comes first, as its mark begins with that of UTF-16.
MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
         codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
FIELD_BREAK = re.compile(rb'[,;"<>\t\r\n]')
SAMPLE_FIELDS = 500

# How Python keeps the bytes that it could not decode.
UNDECODED = re.compile("[\udc80-\udcff]")


class Undecoded(Problem):
    """Text that matters has bytes that the encoding does not explain."""


@dataclass(frozen=True)
class Encoding:
    name: str
    doubt: str  # what to say of undecoded bytes


def marked(head: bytes) -> str | None:
    """The form of Unicode that the first bytes give away."""
    for mark, name in MARKS.items():
        if head.startswith(mark):
            return name
    if re.match(rb"([^\0]\0){4}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", head) else None


def declared(head: bytes) -> str | None:
    match = DECLARATION.match(head)
    # A program that saves a file anew leaves its declaration, so Unicode must show in the bytes.
    if match is None or match[1].lower().startswith(b"utf"):
        return None
    try:
        return codecs.lookup(match[1].decode()).name
    except LookupError:
        raise Problem(f"its encoding {match[1].decode()} is unknown. Name one with --encoding.")


def is_utf8(source: Source) -> bool:
    try:
        for _ in codecs.iterdecode(source.chunks(), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def is_mostly_utf8(sample: bytes) -> bool:
    """Other encodings make valid UTF-8 only by chance."""
    letters = [letter for letter in sample.decode(errors="replace") if not letter.isascii()]
    return 2 * letters.count("\N{REPLACEMENT CHARACTER}") <= len(letters)


def foreign_fields(source: Source) -> list[bytes]:
    """The first distinct values that are not ASCII."""
    fields: dict[bytes, None] = {}
    rest = b""
    for chunk in source.chunks():
        *whole, rest = FIELD_BREAK.split(rest[-CHUNK:] + chunk)
        fields.update((field, None) for field in whole if not field.isascii())
        if len(fields) >= SAMPLE_FIELDS:
            return list(fields)
    return list(fields) if rest.isascii() else [*fields, rest]


def code_page(source: Source, report: Report) -> Encoding:
    fields = foreign_fields(source)
    sample = b" ".join(fields)
    if is_mostly_utf8(sample):
        return Encoding("utf-8", "The file mixes UTF-8 with another encoding. Mend it there, or"
                        " name the encoding with --encoding.")
    name = code_pages.certain(sample)
    if name is not None:
        report.note(f"not UTF-8; read as {name}, as in {quoted(fields[0].decode(name))}."
                    " --encoding names another.")
        return Encoding(name, f"It is not {name}. Name the encoding with --encoding.")
    readings = [f"\n  --encoding {name} gives {quoted(sample.decode(name))}"
                for name in code_pages.candidates(sample)[:6]]
    return Encoding("ascii", "The file is not UTF-8, and its encoding is uncertain. Name it with"
                    " --encoding." + "".join(readings))


def detect(source: Source, given: str | None, report: Report) -> Encoding:
    head = source.head()
    name = marked(head) or given or declared(head)
    if name is not None:
        return Encoding(name, f"It is not {name}. Mend it, or name the encoding with --encoding.")
    return Encoding("utf-8", "") if is_utf8(source) else code_page(source, report)


@contextmanager
def text_of(source: Source, encoding: Encoding) -> Iterator[TextIO]:
    """Undecoded bytes stay in it, as they do no harm in a column that is not loaded."""
    try:
        yield io.TextIOWrapper(source.open(), encoding.name, "surrogateescape")
    except UnicodeError:
        raise Problem(f"the file cannot be decoded. {encoding.doubt}")


def utf8_chunks(source: Source, encoding: Encoding) -> Iterator[bytes]:
    """For the parsers of XML and JSON."""
    line = 1
    with text_of(source, encoding) as text:
        while chunk := text.read(CHUNK):
            if not chunk.isascii() and (undecoded := UNDECODED.search(chunk)):
                line += chunk.count("\n", 0, undecoded.start())
                raise Problem(f"line {line} has bytes that are no text. {encoding.doubt}")
            line += chunk.count("\n")
            yield chunk.encode()
