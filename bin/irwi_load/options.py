"""The command line."""

import argparse
import math
import re
from dataclasses import dataclass
from datetime import datetime, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

DESCRIPTION = """Loads positions into a table (name text, trip irwi_trajectory), one row for each
id, and indexes it. Reads CSV, GPX, GeoJSON, MF-JSON and Google's location history, and with
GPSBabel KML, TCX, FIT and NMEA; also compressed or zipped. Loads all or nothing."""


@dataclass(frozen=True)
class Options:
    files: list[str]
    table: str
    append: bool
    dry_run: bool
    id: str | None
    time: str | None
    lon: str | None
    lat: str | None
    label: str | None
    timezone: tzinfo | None
    day_first: bool | None
    time_format: str | None
    encoding: str | None
    max_gap: str | None
    max_speed: float | None
    dbname: str | None
    host: str | None
    port: str | None
    username: str | None


def zone(name: str) -> tzinfo:
    try:
        if name.upper() == "UTC":
            return timezone.utc
        if re.fullmatch(r" ?[+-]\d\d:?\d\d", name):
            return datetime.strptime(name.strip(), "%z").tzinfo or timezone.utc
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise argparse.ArgumentTypeError(
            f"{name} is neither a zone such as Europe/Berlin nor an offset such as +02:00")


def encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise argparse.ArgumentTypeError(f"{name} is no known encoding")
    return name


def speed(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be a positive number of metres a second")
    return float(text)


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "columns", "Needed where the names do not tell. Give a name, a number from 1, or several"
        " with commas between them. --id '' and --label '' mean none.").add_argument
    add("--id", metavar="COLUMN", help="what moves")
    add("--time", metavar="COLUMN")
    add("--lon", metavar="COLUMN", help="longitude in degrees")
    add("--lat", metavar="COLUMN", help="latitude in degrees")
    add("--label", metavar="COLUMN", help="how it moves")

    values = parser.add_argument_group("values")
    values.add_argument("--timezone", type=zone, metavar="ZONE",
                        help="of times that name none (default: UTC)")
    add = values.add_mutually_exclusive_group().add_argument
    add("--dayfirst", dest="day_first", action="store_const", const=True,
        help="01/02/2024 is in February")
    add("--monthfirst", dest="day_first", action="store_const", const=False,
        help="01/02/2024 is in January")
    add("--time-format", metavar="FORMAT", help="as for strptime; %%s is seconds since 1970")
    values.add_argument("--encoding", type=encoding, metavar="NAME", help="such as cp1250")


def add_writing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("cleaning", "Nothing is cleaned unless asked for.").add_argument
    add("--max-gap", metavar="INTERVAL", help="join no fixes further apart, such as '30 minutes'")
    add("--max-speed", type=speed, metavar="M/S", help="drop what is faster, in metres a second")

    add = parser.add_argument_group(
        "server", "It is found as psql finds it: PGHOST, PGDATABASE and so on.").add_argument
    add("-d", "--dbname", help="a name or a connection string")
    add("-h", "--host")
    add("-p", "--port")
    add("-U", "--username")


def parse(arguments: list[str]) -> Options:
    parser = argparse.ArgumentParser(prog="irwi-load", usage="%(prog)s [OPTION]... FILE...",
                                     description=DESCRIPTION, add_help=False, allow_abbrev=False)
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="- is standard input")
    add("--help", action="help", help="show this help")
    add("--table", default="trips", metavar="NAME", help="or SCHEMA.NAME (default: trips)")
    add("--append", action="store_true", help="add to the table if it exists")
    add("--dry-run", action="store_true", help="only read and report; needs no server")
    add_reading(parser)
    add_writing(parser)
    # argparse would take an offset such as -05:00 for an option.
    arguments = [f" {word}" if re.fullmatch(r"-\d\d:\d\d", word) else word for word in arguments]
    return Options(**vars(parser.parse_intermixed_args(arguments)))
