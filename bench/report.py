"""Writes the saved results into the marked blocks of the manual."""

import math
import re
from pathlib import Path

from bench import results
from bench.results import Cell, Result, Table

DOCS = Path(__file__).parent.parent / "docs"
PAGES = ("benchmarks.md", "tuning.md")
BLOCK = re.compile(r"(<!-- bench: (\w+) -->\n)(.*?)(<!-- /bench -->)", re.DOTALL)


def format_cell(cell: Cell) -> str:
    """Measurements get three digits, and counts all of theirs."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, int) or cell == 0:
        return f"{cell:,.0f}"
    return f"{cell:,.{min(3, max(0, 2 - math.floor(math.log10(abs(cell)))))}f}"


def markdown(table: Table) -> str:
    columns = list(dict.fromkeys(column for row in table.rows for column in row))
    rule = ["---" if isinstance(table.rows[0].get(column), str) else "---:" for column in columns]
    body = [[format_cell(row.get(column, "")) for column in columns] for row in table.rows]
    lines = ("| " + " | ".join(cells) + " |\n" for cells in [columns, rule, *body])
    return f"{table.caption}\n\n{''.join(lines)}"


def render(experiment: str, result: Result) -> str:
    # Imported late, so that experiments run and are saved without matplotlib.
    from bench.plots import draw

    parts = []
    for number, table in enumerate(result.tables, 1):
        parts.append(markdown(table))
        if table.plot:
            file = f"plots/{experiment}-{number}.svg"
            draw(table.rows, table.plot, DOCS / file)
            parts.append(f"![{'; '.join(table.plot.y)} by {table.plot.x}]({file})\n")
    return "\n".join(parts)


def hardware(saved: dict[str, Result]) -> str:
    settings: dict[str, list[str]] = {}
    for experiment, result in saved.items():
        settings.setdefault(result.setting, []).append(f"`{experiment}`")
    if len(settings) == 1:
        return f"Measured on {next(iter(settings))}.\n"
    return "".join(f"- {', '.join(names)}: {setting}.\n" for setting, names in settings.items())


def rewrite(page: Path, saved: dict[str, Result]) -> None:
    """A block without a saved result keeps its text."""
    text = page.read_text()
    shown = {name: saved[name] for _, name, _, _ in BLOCK.findall(text) if name in saved}
    if shown:
        blocks = {name: render(name, result) for name, result in shown.items()}
        blocks["hardware"] = hardware(shown)
        page.write_text(BLOCK.sub(lambda m: m[1] + blocks.get(m[2], m[3]) + m[4], text))
        print(f"irwi: wrote {len(shown)} results into docs/{page.name}")


def write() -> None:
    saved = results.load_all()
    for name in PAGES:
        rewrite(DOCS / name, saved)
