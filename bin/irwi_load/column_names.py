"""What the names of columns mean. Each role has patterns, the most telling first."""

import re
import unicodedata

UNITS = {"deg", "degree", "degrees", "dd", "decimal", "wgs", "84", "utc", "gmt", "z", "iso", "8601",
         "s", "sec", "seconds", "ms", "millis", "milliseconds", "us", "ns"}

THING = ("(vehicle|vessel|ship|boat|storm|device|user|person|animal|individual|bird|asset|tracker"
         "|taxi|truck|car|bus|bike|driver|aircraft|flight|buoy|trip|traj|trajectory|fahrzeug"
         "|schiff|vehicule|navire|vehiculo)")

# Alone, these may also be a heading or a unit of measure.
VAGUE_THING = "(track|tag|unit|object)"
LON = "lon|long|lng|longitude"
LAT = "lat|latitude"
MOMENT = "time|time ?stamp|date ?time|epoch"

PATTERNS = {
    "lon": [f"{LON}|longitud|longitudine|la?e?ngengrad|lengtegraad|долгота|经度|経度|경도",
            f"(.* )?({LON})( .*)?", "(.* )?la?e?nge"],
    "lat": [f"{LAT}|latitud|latitudine|breitengrad|breedtegraad|широта|纬度|緯度|위도",
            f"(.* )?({LAT})( .*)?", "(.* )?breite"],
    "time": [f"(base ?)?({MOMENT})|recorded at|unix( ?time( ?stamp)?)?|zeit(stempel|punkt)?|uhrzeit"
             "|heure|horodatage|hora|ora|tijd|время|时间|時刻|日時|시간"
             "|(datum uhr|datum )zeit|date heure|fecha (y )?hora",
             f"(.* )?({MOMENT})(?! zone)( .*)?|.* at|at|ts|t|when|utc"],
    "date": ["date|datum|fecha|data|дата|日期|日付|날짜|day", "(.* )?date( .*)?"],
    "id": ["mmsi|icao ?24|individual local identifier",
           f"({THING}|{VAGUE_THING}) ?(id|no|nr|number)|{THING}|id|sid|uid|identifier|imei",
           f"(({THING}|{VAGUE_THING}) ?)?(name|nom|nombre)|{VAGUE_THING}|call ?sign|imo|.* id"],
    "label": ["label", "status|mode|state|activity|statut|estado"
              "|(nav|navigation|navigational|transport|transportation|travel) ?(status|mode)"
              "|activity ?type"]}

# Columns that tell no trajectory from another, however their values repeat.
MEASURE = re.compile(
    r".*\b(speed|sog|cog|course|heading|bearing|ele|elevation|alt|altitude|height|depth|accuracy"
    r"|[hvp]dop|sats?|satellites|hr|heart|cadence|power|temp|temperature|battery|wind|pressure"
    r"|distance|provider|source|fix|notes?|comments?|remarks?)\b.*")

# Names of coordinates that are not degrees east and north, as in `Lon (°W)` and `lat_rad`.
OTHER_HEMISPHERE = {"lon": {"w", "west"}, "lat": {"s", "south"}}
USUAL_HEMISPHERE = {"e", "east", "n", "north"}
RADIANS = {"rad", "radian", "radians"}

# A zone in the name of a time's column, as in `Time (CEST)`, and a column of zones.
UTC = {"utc", "gmt", "z", "zulu"}
OTHER_ZONE = re.compile(r"(utc|gmt) ?[-+] ?0*[1-9]")
OTHER_ZONES = {"local", "cet", "cest", "mez", "mesz", "eet", "eest", "wet", "west", "bst", "msk",
               "ist", "jst", "kst", "sgt", "hkt", "aest", "aedt", "nzst", "nzdt", "est", "edt",
               "cst", "cdt", "mst", "mdt", "pst", "pdt", "akst", "akdt", "hst"}
ZONE_COLUMN = re.compile(r"time ?zone|tz|zeitzone|(time ?zone|tz) offset")

CALENDAR_PARTS = ["year", "month", "day", "hour", "minute", "second"]


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def all_words(name: str) -> set[str]:
    """With the units, and with what stands in brackets."""
    return set(re.findall("[a-z]+(?:['’]s)?", folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", name))))


def words_of(name: str) -> str:
    """`GPSLongitude [°]`, `gps_longitude_deg` and `# GPS longitude` are all `gps longitude`."""
    name = re.sub(r"\(.*?\)|\[.*?\]", " ", unicodedata.normalize("NFKD", name))
    name = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", name))
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    words = re.findall(r"[^\W\d_]+|\d+", name.lower())
    return " ".join([word for word in words if word not in UNITS] or words)


def candidates(role: str, names: list[str]) -> list[int]:
    words = [words_of(name) for name in names]
    for pattern in PATTERNS[role]:
        if found := [i for i, name in enumerate(words) if re.fullmatch(pattern, name)]:
            return found
    return []
