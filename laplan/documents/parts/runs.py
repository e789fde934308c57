"""The fewest trains that test the plan."""

from laplan.documents.snapshot import Snapshot
from laplan.plans.network.run_names import run_names
from laplan.plans.onsite.runs import planned_runs


def runs(snapshot: Snapshot) -> list[str]:
    """Each train's run in words, in the order of their numbers."""
    return run_names(snapshot.railway, planned_runs(snapshot.railway.network, snapshot.content))


def numbers(snapshot: Snapshot) -> dict[str, str]:
    """Route → the numbers of the runs that take it."""
    found: dict[str, list[str]] = {}
    for number, run in enumerate(planned_runs(snapshot.railway.network, snapshot.content), 1):
        for route in dict.fromkeys(run):
            found.setdefault(route, []).append(str(number))
    return {route: ", ".join(each) for route, each in found.items()}
