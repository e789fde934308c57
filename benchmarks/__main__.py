"""Measure Laplan on data and servers of its own, and print the tables of docs/performance.md."""

import argparse
import os
import platform
import re
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.installations import Installations
from benchmarks.timing import CPU_CLOCK

BENCHMARKS = [
    "planning",
    "pages",
    "history",
    "pdf",
    "background",
    "load",
    "memory",
    "time_lost",
    "importing",
    "deriving",
    "editing",
]


def machine() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    name = processor[1] if processor else platform.machine()
    return f"{len(os.sched_getaffinity(0))} cores of {name}, Python {platform.python_version()}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}; all if none")
    parser.add_argument("--cpu", action="store_true", help="time by the process's CPU, on a busy machine")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the SQLite data for the next run")
    parser.add_argument("--small", action="store_true", help="use the small size in place of the usual one")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in BENCHMARKS]:
        parser.error(f"There is no benchmark {unknown[0]}. Choose from {', '.join(BENCHMARKS)}.")
    if options.cpu:
        os.environ[CPU_CLOCK] = "1"
    print(machine(), flush=True)
    with (
        tempfile.TemporaryDirectory(prefix="laplan-bench-") as scratch,
        Installations(Path(scratch), options.keep, small=options.small) as installations,
    ):
        for name in options.names or BENCHMARKS:
            print(f"\n{name} (load average {os.getloadavg()[0]:.1f})\n", flush=True)
            import_module(f"benchmarks.{name}").run(installations)


if __name__ == "__main__":
    main()
