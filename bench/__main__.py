"""Runs experiments on the server that psql's environment names, and reports them."""

import argparse
import math
import sys
import time
from pathlib import Path

from bench import report, results
from bench.data import geolife
from bench.experiments import DEFAULT, EXPERIMENTS
from bench.lab import Lab, WrongAnswer
from bench.session import Session, SqlError


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("experiments", nargs="*", help=", ".join([*EXPERIMENTS, "report"]))
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    parser.add_argument("--geolife", type=Path, help="the folder of the unpacked download")
    parser.add_argument("--check", action="store_true", help="only checks the arguments")
    arguments = parser.parse_args()
    for name in set(arguments.experiments) - {*EXPERIMENTS, "report"}:
        parser.error(f"no experiment {name}; there are {', '.join(EXPERIMENTS)}")
    if not 0 < arguments.scale < math.inf:
        parser.error("the scale must be a positive number")
    if arguments.geolife and not geolife.label_files(arguments.geolife):
        parser.error(f"no labels.txt under {arguments.geolife}; name GeoLife's unpacked folder")
    return arguments


def run(lab: Lab, name: str) -> bool:
    print(f"irwi: running {name}", flush=True)
    start, tables = time.monotonic(), []
    try:
        with Session() as lab.session:
            lab.session.run("CREATE EXTENSION IF NOT EXISTS irwi")
            for table in EXPERIMENTS[name](lab):
                print(f"\n{report.markdown(table)}", flush=True)
                tables.append(table)
            setting = results.describe_setting(lab.session, lab.scale)
    except (SqlError, WrongAnswer) as error:
        print(f"irwi: {name} failed: {type(error).__name__}: {error}", file=sys.stderr)
        return False
    results.save(name, results.Result(setting, tables))
    print(f"irwi: {name} took {time.monotonic() - start:.0f} s", flush=True)
    return True


def main() -> None:
    arguments = parse_arguments()
    if arguments.check:
        return
    lab = Lab(arguments.scale, arguments.geolife)
    names = [name for name in arguments.experiments or DEFAULT if name != "report"]
    failed = [name for name in names if not run(lab, name)]
    report.write()
    if failed:
        sys.exit(f"irwi: failed: {' '.join(failed)}")


main()
