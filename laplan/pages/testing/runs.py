"""The trains that the sheet still needs, and the one whose readings are being entered."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from laplan.documents.diagrams import run_diagram
from laplan.pages.testing.forms import RouteFields
from laplan.pages.testing.sheet import View, address, key_of
from laplan.plans.models import Method, Outcome, PointLock, RouteTest
from laplan.plans.network.current import railway_of
from laplan.plans.network.run_names import run_names
from laplan.plans.network.trains import Run, Ways
from laplan.plans.onsite.runs import runs_left
from laplan.plans.versions.content import condition_of

DIAGRAM_WIDTH = 1150


@dataclass(frozen=True)
class Choice:
    run: Run
    name: str
    key: str
    url: str = ""
    number: int | None = None
    """None for a run that is not among those needed."""
    readings: int = 0
    ordinary: bool = False


class Runs:
    """`asked` is a run's key. Without one, a station master gets the first that is needed."""

    def __init__(self, view: View, routes: Sequence[RouteFields], asked: str) -> None:
        self.view, self.railway = view, railway_of(view.plan.version.revision)
        self.by_name = {each.route.name: each for each in routes if each.method == Method.TRAIN}
        self.needed = self._needed()
        self.routes = _named_by(asked, routes)
        if not self.routes and self.needed and view.may_read(Method.TRAIN):
            self.routes = self._on_sheet(self.needed[0].run)
        self.key = key_of(self.routes)

    def _on_sheet(self, run: Run) -> list[RouteFields]:
        return [self.by_name[name] for name in dict.fromkeys(run) if name in self.by_name]

    def _needed(self) -> list[Choice]:
        network, plan = self.railway.network, self.view.plan
        due = [name for name, each in self.by_name.items() if self.view.is_due(each)]
        locked = dict(PointLock.objects.filter(released_at=None).values_list("points", "position"))
        left = runs_left(network, plan.content, due, locked)
        choices = []
        for (number, run), name in zip(left.items(), run_names(self.railway, [*left.values()]), strict=True):
            own = self._on_sheet(run)
            key, count = key_of(own), sum(len(each.lines) for each in own if each.route.name in due)
            ordinary = Ways(network).is_ordinary(run)
            choices.append(Choice(run, name, key, address(plan, run=key), number, count, ordinary))
        return choices

    @cached_property
    def chosen(self) -> Choice | None:
        if not self.routes:
            return None
        run = tuple(each.route.name for each in self.routes)
        needed = (each for each in self.needed if each.key == self.key)
        return next(needed, None) or Choice(run, run_names(self.railway, [run])[0], self.key)

    @property
    def diagram(self) -> str:
        if not self.chosen:
            return ""
        conditions = [condition_of(entry) for entry in self.view.plan.content["conditions"]]
        return run_diagram(self.railway, conditions=conditions, run=self.chosen.run, width=DIAGRAM_WIDTH)


def still_running(key: str, routes: Sequence[RouteFields], tests: Sequence[RouteTest]) -> dict[str, str]:
    """The run, if it has untested routes after those saved, and its train if they all passed."""
    saved = {test.route: test for test in tests if test.method == Method.TRAIN}
    ahead: list[RouteFields] = []
    for each in _named_by(key, routes):
        ahead = [] if each.route.name in saved else [*ahead, each]
    if all(each.outcome == Outcome.PASSED for each in ahead):
        return {}
    passed = {test.outcome for test in saved.values()} == {Outcome.PASSED}
    return {"run": key, "train": next(iter(saved.values())).train if passed else ""}


def _named_by(key: str, routes: Sequence[RouteFields]) -> list[RouteFields]:
    numbered = {str(each.number): each for each in routes if each.method == Method.TRAIN}
    return [numbered[number] for number in dict.fromkeys(key.split(".")) if number in numbered]
