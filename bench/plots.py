"""Draws a table as SVG."""

from pathlib import Path
from typing import Any

import matplotlib  # type: ignore
from matplotlib.figure import Figure  # type: ignore

from bench.results import Plot, Row

# Text stays text, and the same figures give the same file.
matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "irwi", "font.size": 9,
                            "axes.spines.top": False, "axes.spines.right": False})


def bars(axes: Any, series: dict[str, list[Row]], x: str, y: str) -> None:
    names = list(dict.fromkeys(row[x] for rows in series.values() for row in rows))
    height = 0.8 / len(series)
    for number, (label, rows) in enumerate(series.items()):
        places = [names.index(row[x]) - 0.4 + height * (number + 0.5) for row in rows]
        axes.barh(places, [row[y] for row in rows], height, label=label)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)


def lines(axes: Any, series: dict[str, list[Row]], x: str, y: str) -> None:
    for label, rows in series.items():
        axes.plot([row[x] for row in rows], [row[y] for row in rows], marker="o", label=label)
    ticks = sorted({float(row[x]) for rows in series.values() for row in rows})
    if ticks[-1] > 10 * ticks[0]:
        axes.set_xscale("log")
    axes.minorticks_off()
    axes.set_xticks(ticks, [f"{tick:,.10g}" for tick in ticks])
    axes.set_xlabel(x)
    axes.set_ylim(bottom=0)


def draw(rows: list[Row], plot: Plot, file: Path) -> None:
    series: dict[str, list[Row]] = {}
    for row in rows:
        series.setdefault(str(row[plot.series]) if plot.series else "", []).append(row)
    named = isinstance(rows[0][plot.x], str)
    figure = Figure(figsize=(min(11, 2.5 + 3 * len(plot.y)), 3.2), layout="constrained")
    panels = figure.subplots(1, len(plot.y), squeeze=False, sharey=named)[0]
    for axes, y in zip(panels, plot.y):
        (bars if named else lines)(axes, series, plot.x, y)
        axes.set_title(y)
    if plot.series:
        panels[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    file.parent.mkdir(exist_ok=True)
    figure.savefig(file, metadata={"Date": None, "Creator": None})
