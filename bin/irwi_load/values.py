"""Degrees, names and labels as people write them."""

import re
import unicodedata
from functools import lru_cache

from irwi_load.encoding import UNDECODED, Undecoded
from irwi_load.problem import Problem, quoted

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "nat", "null", "none", "\\n", "-", "?"}

NUMBER = r"\d+(?:\.\d*)?"
ANGLE = re.compile(rf"""(?P<before>[-+NSEW]?)\s*(?P<degrees>{NUMBER})
                        (?:\s*°(?:\s*(?P<minutes>{NUMBER})\s*['′’]
                                  (?:\s*(?P<seconds>{NUMBER})\s*(?:"|″|”|''))?)?)?
                        \s*(?P<after>[NSEW]?)""", re.X)
SIGNS = {"longitude": {"": 1, "+": 1, "-": -1, "E": 1, "W": -1},
         "latitude": {"": 1, "+": 1, "-": -1, "N": 1, "S": -1}}


def is_missing(text: str) -> bool:
    return text.strip().lower() in MISSING


def angle(text: str, axis: str) -> float | None:
    """With a hemisphere, or with minutes and seconds."""
    match = ANGLE.fullmatch(text.strip().upper())
    sign = SIGNS[axis].get(match["before"] + match["after"]) if match else None
    if match is None or sign is None:
        return None
    minutes, seconds = float(match["minutes"] or 0), float(match["seconds"] or 0)
    if max(minutes, seconds) > 60:
        return None
    return sign * (float(match["degrees"]) + minutes / 60 + seconds / 3600)


def degrees(text: str, axis: str) -> float:
    """Degrees never reach a thousand, so a comma can only be the decimal sign."""
    plain = text.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    try:
        return float(plain)
    except ValueError:
        value = angle(plain, axis)
    if value is None:
        raise Problem(f"the {axis} {quoted(text)} is not a number of degrees.")
    return value


@lru_cache(maxsize=1 << 16)
def tidy(text: str) -> str:
    """One spelling for what looks alike. PostgreSQL's text holds no NUL."""
    if UNDECODED.search(text):
        raise Undecoded(f"{quoted(text)} has bytes that are no text.")
    return unicodedata.normalize("NFC", text.replace("\0", "").strip())
