"""KML, TCX, FIT and NMEA, which GPSBabel turns into GPX."""

import codecs
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from irwi_load import gpx
from irwi_load.encoding import marked
from irwi_load.files import CHUNK, Source
from irwi_load.fixes import Fix
from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.report import Report
from irwi_load.times import EPOCH, MICROSECOND

FORMATS = {"KML": "kml", "TCX": "gtrnctr", "FIT": "garmin_fit", "NMEA": "nmea"}
WARNINGS_SHOWN = 5

# NMEA's years have two digits, and GPSBabel takes all for 20xx. GPS time began in 1980.
NMEA_TURN = (datetime(2080, 1, 1) - EPOCH) // MICROSECOND
CENTURY = (datetime(2080, 1, 1) - datetime(1980, 1, 1)) // MICROSECOND


def prepared(source: Source, kind: str) -> Iterator[bytes]:
    chunks = source.chunks()
    if kind == "TCX":
        # Strava's files begin with spaces, which XML forbids.
        yield next(chunks).lstrip()
    elif kind == "NMEA" and (encoding := marked(source.head())):
        # GPSBabel would pass over the sentence that a byte-order mark stands before.
        chunks = (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
    yield from chunks


def convert(kind: str, original: Path, converted: Path, report: Report) -> None:
    # GPSBabel takes times without a zone for local ones, and reads settings unless -p is empty.
    command = ["gpsbabel", "-p", "", "-t", "-i", FORMATS[kind], "-f", str(original),
               "-o", "gpx,gpxver=1.1", "-F", str(converted)]
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                            errors="replace", env={**os.environ, "TZ": "UTC", "LC_ALL": "C.UTF-8"})
    messages = result.stderr.replace(str(original), "the file").strip().splitlines()
    if result.returncode != 0:
        raise Problem(f"GPSBabel cannot read it as {kind}: {' '.join(messages[-WARNINGS_SHOWN:])}")
    for message in messages[:WARNINGS_SHOWN]:
        report.note(f"GPSBabel says {quoted(message)}")


def in_its_century(fix: Fix) -> Fix:
    owner, lon, lat, time, label = fix
    return owner, lon, lat, time - CENTURY if time >= NMEA_TURN else time, label


def read(source: Source, kind: str, options: Options, report: Report) -> Iterator[Fix]:
    if shutil.which("gpsbabel") is None:
        raise Problem(f"{kind} is read by GPSBabel, which is not installed."
                      " On Debian and Ubuntu: sudo apt install gpsbabel")
    report.unit = "point"
    with tempfile.TemporaryDirectory() as folder:
        original, converted = Path(folder, "original"), Path(folder, "converted")
        with original.open("wb") as file:
            file.writelines(prepared(source, kind))
        convert(kind, original, converted, report)
        with converted.open("rb") as result:
            fixes = gpx.read(iter(lambda: result.read(CHUNK), b""), source.stem, options, report)
            yield from map(in_its_century, fixes) if kind == "NMEA" else fixes
