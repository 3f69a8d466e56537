"""Fastest routes on a generated road network, labelled with street names.

As in the thesis's OSM set there are many labels, and each occurs in one place only.
"""

import heapq
import itertools
import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from bench.data.dataset import Dataset, create
from bench.session import Session, copy_csv

SIDE = 64  # crossings
BLOCK = 400  # metres
UNITS_PER_ROAD = 16
ORIGINS = 100
PERIOD = 7 * 86400
SYLLABLES = "al ber cor dun el fen gar hol is kel lin mar nor os pen ros".split()

Crossing = tuple[int, int]


@dataclass(frozen=True)
class Road:
    start: Crossing
    end: Crossing
    street: str
    seconds_per_unit: int


Network = dict[Crossing, list[Road]]


def lay_out(rng: random.Random) -> Network:
    """A bent grid. Every eighth line is a fast road; a street is a few blocks of a line."""
    names = ["".join(parts).title() for parts in itertools.product(SYLLABLES, repeat=3)]
    rng.shuffle(names)
    rows = [[(i * BLOCK + rng.randrange(BLOCK // 2), j * BLOCK + rng.randrange(BLOCK // 2))
             for i in range(SIDE)] for j in range(SIDE)]
    columns = [[row[i] for row in rows] for i in range(SIDE)]
    network: Network = defaultdict(list)
    for number, line in enumerate(rows + columns):
        fast = number % 8 == 4
        street = ""
        for a, b in itertools.pairwise(line):
            if not street or rng.random() < 0.2:
                street = f"{names.pop()} {'Avenue' if fast else 'Street'}"
            pace = 2 if fast else rng.randint(2, 5)
            network[a].append(Road(a, b, street, pace))
            network[b].append(Road(b, a, street, pace))
    return network


def fastest_ways(network: Network, origin: Crossing) -> dict[Crossing, Road]:
    """For each other crossing, the last road of the fastest way there (Dijkstra)."""
    times = {origin: 0}
    last: dict[Crossing, Road] = {}
    queue = [(0, origin)]
    while queue:
        time, crossing = heapq.heappop(queue)
        for road in network[crossing]:
            arrival = time + road.seconds_per_unit
            if road.end not in times or arrival < times[road.end]:
                times[road.end], last[road.end] = arrival, road
                heapq.heappush(queue, (arrival, road.end))
    return last


def drives() -> Iterator[str]:
    """Endless CSV, a line for each road of each route."""
    rng = random.Random(1)
    network = lay_out(rng)
    crossings = list(network)
    origins = [fastest_ways(network, origin) for origin in rng.sample(crossings, ORIGINS)]
    for trajectory in itertools.count(1):
        last, crossing, time = rng.choice(origins), rng.choice(crossings), rng.randrange(PERIOD)
        route = []
        while crossing in last:
            route.append(last[crossing])
            crossing = last[crossing].start
        for number, road in enumerate(reversed(route)):
            fields = (trajectory, number, *road.start, *road.end, time, road.seconds_per_unit)
            yield f"{','.join(map(str, fields))},{road.street}\n"
            time += road.seconds_per_unit * UNITS_PER_ROAD


def generate(session: Session, units: int) -> Dataset:
    session.run("CREATE UNLOGGED TABLE drives (id int8, number int, x1 float8, y1 float8,"
                " x2 float8, y2 float8, t float8, pace float8, street text)")
    copy_csv("drives", itertools.islice(drives(), units // UNITS_PER_ROAD + 1))

    def fix(k: str) -> str:
        share = f"{k} / {UNITS_PER_ROAD}"
        return (f"point(x1 + (x2 - x1) * {share}, y1 + (y2 - y1) * {share}),"
                f" to_timestamp(t + pace * {k})")

    data = create(session, "Roads", f"roads_{units}", f"""
        SELECT id, number * {UNITS_PER_ROAD} + k, irwi_segment({fix('(k - 1)')}, {fix('k')}), street
        FROM (SELECT *, generate_series(1, {UNITS_PER_ROAD}) AS k FROM drives) parts
        LIMIT {units}""")
    session.run("DROP TABLE drives")
    return data
