"""Tells a file's format by its content, and reads it."""

import re
from collections.abc import Iterable, Iterator

from irwi_load import csv_file, encoding, geojson, google, gpsbabel, gpx, json_file
from irwi_load.files import UNREADABLE, Source, sources, title_of
from irwi_load.fixes import Fix
from irwi_load.options import Options
from irwi_load.problem import OtherContent, Problem, quoted
from irwi_load.report import Report, progress, say
from irwi_load.spool import spool_file

XML_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^\[>]|\[.*?\])*>)*+"
                      r"<(?:[\w.-]+:)?([\w.-]+)[\s/>]", re.S)
XML_FORMATS = {"gpx": "GPX", "kml": "KML", "TrainingCenterDatabase": "TCX"}
JSON_START = re.compile(r'\s*(```\w*\s+|//.*\s+)?(\{\s*["}]|\[\s*[\[{\]])')
NMEA_SENTENCE = re.compile(r"^\$[A-Z]{2}(RMC|GGA|GLL),", re.M)
PROGRESS_EVERY = 1_000_000


def format_of(source: Source) -> str:
    head = source.head()
    if head[8:12] == b".FIT":
        return "FIT"
    if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
        raise Problem("it is a tar archive. Unpack it first.")
    text = head.decode(encoding.marked(head) or "utf-8", "replace")
    if not text.strip():
        raise OtherContent("it is empty.")
    if root := XML_ROOT.match(text):
        if root[1] not in XML_FORMATS:
            raise OtherContent(f"it is XML, but its root {quoted(root[1])} is not that of GPX, KML"
                               " or TCX.")
        return XML_FORMATS[root[1]]
    if JSON_START.match(text):
        return "JSON"
    if NMEA_SENTENCE.search(text):
        return "NMEA"
    if re.search("[\x01-\x08]", text):
        raise OtherContent("it is neither text nor a FIT file. Save it as CSV, GPX or GeoJSON.")
    return "CSV"


def read_json(chunks: Iterable[bytes], stem: str, options: Options,
              report: Report) -> Iterator[Fix]:
    with spool_file() as spool:
        values = json_file.parse(chunks, spool)
        first = next(iter(values))
        if len(values) == 1 and json_file.is_array(first):
            values, first = first, next(iter(first), None)
        if geojson.is_geojson(first):
            yield from geojson.read(values, stem, options, report)
        elif google.is_history(first):
            yield from google.read(values, stem, options, report)
        else:
            raise OtherContent("it is JSON, but not GeoJSON, MF-JSON or Google's location history.")


def reader_of(source: Source, kind: str, options: Options, report: Report) -> Iterator[Fix]:
    if kind in gpsbabel.FORMATS:
        return gpsbabel.read(source, kind, options, report)
    found = encoding.detect(source, options.encoding, report)
    if kind == "CSV":
        return csv_file.read(source, found, options, report)
    read = gpx.read if kind == "GPX" else read_json
    return read(encoding.utf8_chunks(source, found), source.stem, options, report)


def read_source(source: Source, options: Options) -> Iterator[Fix]:
    kind, report, count = format_of(source), Report(), 0
    say(f"{source.title}: {kind}")
    for count, fix in enumerate(reader_of(source, kind, options, report), 1):
        yield fix
        if count % PROGRESS_EVERY == 0:
            progress(f"  {count:,} fixes so far")
    report.finish(count)


def read_file(path: str, options: Options) -> Iterator[Fix]:
    title = title_of(path)
    try:
        for source in sources(path):
            try:
                yield from read_source(source, options)
            except Problem as problem:
                if not (source.in_archive and isinstance(problem, OtherContent)):
                    title = source.title
                    raise
                say(f"{source.title}: passed over, as {problem}")
    except Problem as problem:
        raise problem.at(title)
    except BrokenPipeError:
        raise
    except UNREADABLE as error:
        raise Problem(f"{title}: cannot be read: {getattr(error, 'strerror', None) or error}.")
