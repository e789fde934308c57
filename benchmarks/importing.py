"""Time and peak memory of importing, storing and exporting made-up networks of two sizes.

Each job runs once, in a process of its own. Memory is the rise in the process's peak resident size
while the job runs, so it leaves out Django and the job's input.
"""

from collections.abc import Callable
from pathlib import Path

import openpyxl  # noqa: F401 (its import is not part of any job)

from benchmarks.installations import Installations, opened, sqlite_in
from benchmarks.timing import megabytes, print_table, timed
from laplan.demo.synthetic import network_of
from laplan.hosting import database
from stations import export, revisions
from stations.reading import read_network

SIZES = (2_500, 25_000)
JOBS = ["Write CSV zip", "Write workbook", "Read CSV zip", "Read workbook", "Store draft", "Load revision"]


def prepare(intervals: int) -> None:
    database.migrate()
    revisions.publish(revision=revisions.store_draft(dataset=network_of(intervals)))


def measure(folder: Path, job: str) -> tuple[float, float]:
    """Seconds and megabytes. The files that are read are those that the first two jobs wrote."""
    revision = revisions.current()
    dataset = revisions.load(revision) if job.startswith(("Store", "Write")) else None
    actions: dict[str, Callable[[], object]] = {
        "Write CSV zip": lambda: (folder / "network.zip").write_bytes(export.csv_zip(dataset)),
        "Write workbook": lambda: (folder / "network.xlsx").write_bytes(export.workbook(dataset)),
        "Read CSV zip": lambda: read_network(folder / "network.zip"),
        "Read workbook": lambda: read_network(folder / "network.xlsx"),
        "Store draft": lambda: revisions.store_draft(dataset=dataset),
        "Load revision": lambda: revisions.load(revision),
    }
    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    before = megabytes("VmRSS")
    milliseconds, _answer = timed(actions[job])
    return milliseconds / 1000, megabytes("VmHWM") - before


def run(installations: Installations) -> None:
    found = {}
    for intervals in SIZES:
        folder = installations.scratch / f"importing-{intervals}"
        folder.mkdir()
        with opened(sqlite_in(folder)) as installation:
            installation.call(prepare, intervals)
        for job in JOBS:
            with opened(sqlite_in(folder)) as installation:
                found[job, intervals] = installation.call(measure, folder, job)
    rows = []
    for job in JOBS:
        (seconds, memory), (more_seconds, more_memory) = (found[job, intervals] for intervals in SIZES)
        times = f"{seconds:.2f}", f"{more_seconds:.1f}", f"{more_seconds / seconds:.0f}"
        rows.append([job, *times, f"{memory:.0f}", f"{more_memory:.0f}"])
    small, large = (f"{intervals:,}" for intervals in SIZES)
    print_table(["Job", f"{small}: s", f"{large}: s", "Ratio", f"{small}: MB", f"{large}: MB"], rows)
