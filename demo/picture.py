"""Asks the README's question of the table `trips`, and draws the answer on a map."""

import math
import re
import sys
from pathlib import Path
from typing import Any

import psycopg
import shapefile  # type: ignore[import]
from matplotlib import pyplot  # type: ignore[import]

README = Path(__file__).parent.parent / "README.md"
LAND = "/usr/share/magics/50m/ne_50m_land.shp"
WEST, SOUTH, EAST, NORTH = -4.2, 52.2, 11.2, 58.8
QUESTION = "Which boats left Esbjerg, and then fished on the Dogger Bank for six hours?"
GREY, BLUE, ORANGE, INK = "#a9b4bd", "#1f5fa8", "#e8590c", "#212529"

Axes = Any


def draw_land(axes: Axes) -> None:
    for shape in shapefile.Reader(LAND).iterShapes():
        for start, end in zip(shape.parts, [*shape.parts[1:], len(shape.points)]):
            axes.fill(*zip(*shape.points[start:end]), facecolor="#ece7da", edgecolor="#cfc8b5",
                      linewidth=0.6)


def draw_trip(axes: Axes, trip: Any, is_answer: bool) -> None:
    for leg in trip["features"]:
        is_fishing = leg["properties"]["label"] == "fishing"
        colour = (ORANGE if is_fishing else BLUE) if is_answer else GREY
        axes.plot(*zip(*leg["geometry"]["coordinates"]), color=colour, zorder=3 + is_answer,
                  linewidth=(1.6 if is_answer else 0.7) * (1.7 if is_fishing else 1))


def draw_region(axes: Axes, region: Any, title: str) -> None:
    lons, lats = zip(*region["coordinates"][0])
    axes.plot(lons, lats, color=INK, linewidth=1.1, zorder=5)
    axes.annotate(title, (sum(lons) / len(lons), max(lats)), (0, 5), textcoords="offset points",
                  ha="center", color=INK, zorder=6,
                  bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.5})


def draw_legend(axes: Axes, names: list[str]) -> None:
    for colour, width, label in [(BLUE, 1.6, f"The answer: {' and '.join(names)}"),
                                 (ORANGE, 2.7, "... while fishing"), (GREY, 0.7, "Other boats")]:
        axes.plot([], [], color=colour, linewidth=width, label=label)
    axes.legend(loc="lower right", edgecolor="none", framealpha=0.95)


def main() -> None:
    query = re.findall(r"```sql\n(.*?)```", README.read_text(), re.S)[0]
    figure, axes = pyplot.subplots(figsize=(8, 6.3))
    draw_land(axes)
    with psycopg.connect() as server:
        names = [row[0] for row in server.execute(query)]
        for name, trip in server.execute("SELECT name, irwi_as_geojson(trip) FROM trips"):
            draw_trip(axes, trip, name in names)
        for title, region in zip(["1. Esbjerg", "2. Dogger Bank"],
                                 re.findall(r"irwi_near\(point\(.*?\), \d+\)", query)):
            [(outline,)] = server.execute(f"SELECT irwi_as_geojson({region})")
            draw_region(axes, outline, title)
    draw_legend(axes, names)
    axes.set(xlim=(WEST, EAST), ylim=(SOUTH, NORTH), xticks=[], yticks=[], facecolor="#f3f8fb",
             aspect=1 / math.cos(math.radians((SOUTH + NORTH) / 2)))
    axes.set_title(QUESTION, color=INK, fontsize=11)
    axes.spines[:].set_visible(False)
    figure.savefig(sys.argv[1], dpi=120, bbox_inches="tight", metadata={"Software": None})


main()
