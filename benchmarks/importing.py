"""Time and peak memory of importing, storing and exporting made-up networks of growing size.

    python benchmarks/importing.py [INTERVALS ...]

Each job runs in a process of its own, on a temporary SQLite database. Memory is the rise in the
process's peak resident size while the job runs, so it leaves out Django and the job's input.
"""

import argparse
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import django

sys.path.insert(0, str(Path(__file__).parents[1]))

JOBS = ["read CSV zip", "read workbook", "store draft", "load revision", "write CSV zip", "write workbook"]


def prepare(folder: Path, intervals: int) -> int:
    from django.core.management import call_command

    from laplan.demo.synthetic import network_of
    from stations import export, revisions

    call_command("migrate", verbosity=0)
    dataset = network_of(intervals)
    (folder / "network.zip").write_bytes(export.csv_zip(dataset))
    (folder / "network.xlsx").write_bytes(export.workbook(dataset))
    revisions.publish(revision=revisions.store_draft(dataset=dataset))
    return sum(len(rows) for rows in vars(dataset).values())


def memory(name: str) -> float:
    """In MB, as Linux counts it."""
    found = re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())
    assert found
    return int(found[1]) / 1024


def measure(folder: Path, job: str) -> tuple[float, float, float]:
    import openpyxl  # noqa: F401 (its import is not part of any job)

    from stations import export, revisions
    from stations.reading import read_network

    revision = revisions.current()
    assert revision
    dataset = revisions.load(revision) if job.startswith(("store", "write")) else None
    actions: dict[str, Callable[[], object]] = {
        "read CSV zip": lambda: read_network(folder / "network.zip"),
        "read workbook": lambda: read_network(folder / "network.xlsx"),
        "store draft": lambda: revisions.store_draft(dataset=dataset),
        "load revision": lambda: revisions.load(revision),
        "write CSV zip": lambda: export.csv_zip(dataset),
        "write workbook": lambda: export.workbook(dataset),
    }
    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    before, wall, processor = memory("VmRSS"), time.perf_counter(), time.process_time()
    actions[job]()
    return time.perf_counter() - wall, time.process_time() - processor, memory("VmHWM") - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("intervals", type=int, nargs="*", default=[2_500, 25_000])
    sizes = parser.parse_args().intervals
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "laplan.settings"
    print("| Intervals | Rows | Job | Seconds | CPU seconds | CPU µs a row | Memory, MB |")
    print("|--:|--:|---|--:|--:|--:|--:|")
    for intervals in sizes:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["LAPLAN_DATA"] = folder
            with ProcessPoolExecutor(1, get_context("spawn"), django.setup, max_tasks_per_child=1) as pool:
                rows = pool.submit(prepare, Path(folder), intervals).result()
                for job in JOBS:
                    wall, processor, peak = pool.submit(measure, Path(folder), job).result()
                    figures = f"{wall:.2f} | {processor:.2f} | {processor / rows * 1e6:.0f} | {peak:.0f}"
                    print(f"| {intervals} | {rows} | {job} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
