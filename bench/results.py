"""What an experiment yields, and how that is kept between runs."""

import json
import os
import platform
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from bench.session import Session

FOLDER = Path(__file__).parent / "results"

Cell = str | int | float
Row = dict[str, Cell]


@dataclass(frozen=True)
class Plot:
    """A panel for each column in y. Numbers in x give lines, and text gives bars."""

    x: str
    y: list[str]
    series: str | None = None


@dataclass(frozen=True)
class Table:
    caption: str
    rows: list[Row]
    plot: Plot | None = None


@dataclass(frozen=True)
class Result:
    setting: str
    tables: list[Table]


def ratio(above: Row, below: Row) -> Row:
    return {column: float(figure) / float(below[column]) for column, figure in above.items()}


def describe_setting(session: Session, scale: float) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores,"
            f" {memory:.0f} GB of memory;"
            f" PostgreSQL {session.value('SHOW server_version').split()[0]},"
            f" `shared_buffers = {session.value('SHOW shared_buffers')}`; `SCALE={scale:g}`")


def save(experiment: str, result: Result) -> None:
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"{experiment}.json").write_text(json.dumps(asdict(result), indent=1) + "\n")


def load_all() -> dict[str, Result]:
    results = {}
    for file in sorted(FOLDER.glob("*.json")):
        saved = json.loads(file.read_text())
        results[file.stem] = Result(saved["setting"], [
            Table(table["caption"], table["rows"], table["plot"] and Plot(**table["plot"]))
            for table in saved["tables"]])
    return results
