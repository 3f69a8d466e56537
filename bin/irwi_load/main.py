"""Runs a load, and turns each way in which it can end into a message and an exit status."""

import io
import sys
from collections.abc import Iterator

import psycopg

from irwi_load import database, formats, interruption, options
from irwi_load.fixes import Fix
from irwi_load.options import Options
from irwi_load.problem import Problem, counted
from irwi_load.report import say

FAILED = 1
INTERRUPTED = 130


def all_fixes(chosen: Options) -> Iterator[Fix]:
    fix = None
    for path in chosen.files:
        for fix in formats.read_file(path, chosen):
            yield fix
    if fix is None:
        raise Problem("found no fix with both a time and a position.")


def dry_run(chosen: Options) -> str:
    rows = {owner[:2] for owner, _, _, _, _ in all_fixes(chosen)}
    return f"would load {counted(len(rows), 'trajectory', 'trajectories')}"


def explained(error: psycopg.Error) -> str:
    parts = [error.diag.message_primary or str(error).strip(), error.diag.message_detail,
             error.diag.message_hint]
    return "\n".join(filter(None, parts))


def fail(message: str, status: int) -> int:
    print(f"irwi-load: {message}\nNothing was loaded.", file=sys.stderr)
    return status


def interrupted() -> int:
    return fail("interrupted.", INTERRUPTED)


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    chosen = options.parse(sys.argv[1:])
    interruption.allow(interrupted)
    try:
        summary = dry_run(chosen) if chosen.dry_run else database.load(all_fixes(chosen), chosen)
    except KeyboardInterrupt:
        # An object that was half made would complain of that when it is freed.
        sys.unraisablehook = lambda _: None
        return interrupted()
    except psycopg.Error as error:
        return fail(explained(error), FAILED)
    except (Problem, OSError, UnicodeError) as error:
        return fail(str(error), FAILED)
    say(summary)
    return 0
