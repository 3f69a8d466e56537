"""Prints demo/boats.csv: made-up fishing boats in the North Sea, with a fix an hour."""

import cmath
import random
from collections.abc import Iterator
from datetime import datetime, timedelta

# A place is longitude + latitude * 1j. A harbour has a quay, and open water in front of it.
HARBOURS = {"Esbjerg": (8.44 + 55.46j, 8.1 + 55.42j), "Peterhead": (-1.78 + 57.5j, -1.5 + 57.48j),
            "Grimsby": (-0.06 + 53.58j, 0.35 + 53.52j), "IJmuiden": (4.58 + 52.46j, 4.25 + 52.6j),
            "Egersund": (5.98 + 58.44j, 5.7 + 58.25j)}
GROUNDS = {"Dogger": 2.2 + 54.9j, "Fisher": 4.2 + 56.7j, "Oyster": 5.0 + 54.3j,
           "Forties": 0.5 + 57.0j, "Farn": 0.5 + 55.8j}
VOYAGES = ["Auk Esbjerg Dogger Esbjerg", "Brant Esbjerg Fisher Esbjerg",
           "Curlew Esbjerg Oyster Esbjerg", "Dunlin Esbjerg Dogger Grimsby",
           "Eider Grimsby Dogger Esbjerg", "Fulmar Grimsby Dogger Grimsby",
           "Gannet Esbjerg Farn Peterhead", "Heron Peterhead Forties Peterhead",
           "Knot Peterhead Fisher Egersund", "Loon Peterhead Farn Peterhead",
           "Merlin IJmuiden Oyster IJmuiden", "Osprey IJmuiden Dogger IJmuiden",
           "Petrel Egersund Fisher Egersund", "Ruff Egersund Forties Egersund",
           "Skua Egersund Oyster Esbjerg", "Tern Grimsby Oyster IJmuiden"]

# Here a degree of longitude is this share of one of latitude.
NARROWING = 0.57
STEAMING = 0.16
TRAWLING = 0.06

draw = random.Random(4)


def moved(place: complex, heading: float, degrees: float) -> complex:
    step = cmath.rect(degrees, heading)
    return place + complex(step.real / NARROWING, step.imag)


def way(origin: complex, goal: complex) -> complex:
    return complex((goal - origin).real * NARROWING, (goal - origin).imag)


def steaming(place: complex, goal: complex) -> Iterator[tuple[complex, str]]:
    drift = draw.uniform(-0.3, 0.3)
    while abs(way(place, goal)) > 0.7 * STEAMING:
        yield place, "under way"
        drift = 0.95 * drift + draw.uniform(-0.08, 0.08)
        place = moved(place, cmath.phase(way(place, goal)) + drift, STEAMING)


def voyage(origin: str, ground: str, destination: str) -> Iterator[tuple[complex, str]]:
    quay, roads = HARBOURS[origin]
    yield from [(quay, "moored"), (quay, "under way")]
    place = moved(GROUNDS[ground], draw.uniform(0, cmath.tau), draw.uniform(0.15, 0.35))
    yield from steaming(roads, place)
    heading = draw.uniform(0, cmath.tau)
    for _ in range(draw.randint(10, 18)):
        yield place, "fishing"
        heading += draw.uniform(-0.5, 1.1)
        place = moved(place, heading, TRAWLING)
    quay, roads = HARBOURS[destination]
    yield from steaming(place, roads)
    yield from [(roads, "under way"), (quay, "moored"), (quay, "moored")]


def main() -> None:
    print("boat,time,lon,lat,status")
    for boat, *plan in map(str.split, VOYAGES):
        start = datetime(2024, 5, 6, draw.randrange(12))
        for hour, (place, status) in enumerate(voyage(*plan)):
            # One boat's receiver fails for a while.
            if boat != "Petrel" or not 8 < hour < 32:
                print(f"{boat},{start + timedelta(hours=hour):%Y-%m-%dT%H:%MZ},"
                      f"{place.real:.3f},{place.imag:.3f},{status}")


main()
