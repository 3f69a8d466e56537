"""irwi-load on a large CSV file, from its start to the committed and indexed table."""

import os
import random
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

from bench.lab import Lab, WrongAnswer
from bench.results import Row, Table
from bench.session import SqlError

FIXES = 5_000_000
VESSELS = 1_000
STATUSES = ["under way", "moored", "at anchor", "fishing"]

# The separator, the decimal sign, and how a time is written.
Form = tuple[str, str, Callable[[datetime], str]]
FORMS: dict[str, Form] = {
    "ISO times": (",", ".", lambda moment: f"{moment:%Y-%m-%dT%H:%M:%SZ}"),
    "day first, decimal commas": (";", ",", lambda moment: f"{moment:%d.%m.%Y %H:%M:%S}")}


def lines(rounds: int, form: Form) -> Iterator[str]:
    """In the order of time, as a receiver writes them."""
    separator, decimal_sign, spelled = form
    draw = random.Random(1)
    places = [complex(draw.uniform(-20, 20), draw.uniform(40, 60)) for _ in range(VESSELS)]
    yield separator.join(["mmsi", "time", "lon", "lat", "speed", "status"]) + "\n"
    for number in range(rounds):
        moment = spelled(datetime(2024, 5, 13) + timedelta(seconds=10 * number))
        for vessel in range(VESSELS):
            places[vessel] += complex(draw.random() - 0.5, draw.random() - 0.5) / 1000
            numbers = [f"{places[vessel].real:.5f}", f"{places[vessel].imag:.5f}", "11.5"]
            yield separator.join([str(211_000_000 + vessel), moment,
                                  *(text.replace(".", decimal_sign) for text in numbers),
                                  STATUSES[(vessel + number // 500) % len(STATUSES)]]) + "\n"


def timed_load(file: Path) -> tuple[float, float, float]:
    """Seconds in all, and the program's seconds of processor time and peak megabytes."""
    program, start = shutil.which("irwi-load") or "irwi-load", time.monotonic()
    process = os.posix_spawn(program, [program, "--table", "loaded", str(file)], os.environ)
    _, status, usage = os.wait4(process, 0)
    if status != 0:
        raise SqlError("irwi-load failed")
    return time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def load(lab: Lab) -> Iterator[Table]:
    rounds = lab.scaled(FIXES) // VESSELS
    rows: list[Row] = []
    for name, form in FORMS.items():
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
            file.writelines(lines(rounds, form))
            file.flush()
            seconds, own_seconds, megabytes = timed_load(Path(file.name))
        [(trips, units, digest)] = lab.session.run(
            "SELECT count(*), sum(irwi_num_units(trip)),"
            " sum(hashtext(encode(irwi_trajectory_send(trip), 'hex'))) FROM loaded").rows
        lab.session.run("DROP TABLE loaded")
        if (int(trips) != VESSELS or int(units) < (rounds - 1) * VESSELS
                or not lab.agrees("load", digest)):
            raise WrongAnswer(f"{name}: {trips} trajectories, {units} units, digest {digest}")
        rows.append({"File": name, "Time, s": seconds, "Fixes a second": round(
            rounds * VESSELS / seconds), "Of that in Python, s": own_seconds,
            "Peak, MB": megabytes})
    yield Table(f"{rounds * VESSELS:,} fixes of {VESSELS:,} vessels.", rows)
