"""Keeps every released name importable where it was. Laplan's own code never imports the old names.

To move a module or a name, add a line here. A name that nothing takes the place of goes to `retired.py`.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

MOVED_MODULES = {
    "demo.braking": "stations.convert.braking",
    "documents.management.commands.check_record": "hosting.management.commands.check_record",
    "operations.archive": "plans.search",
    "operations.board": "operations.overview.board",
    "operations.exports": "operations.overview.exports",
    "operations.follow_ups": "retired",
    "operations.history": "operations.overview.history",
    "operations.inbox": "operations.overview.inbox",
    "operations.mail": "operations.notifications.mail",
    "operations.reminders": "operations.notifications.reminders",
    "plans.audit": "plans.record.audit",
    "plans.comparison": "plans.calculation.comparison",
    "plans.compose": "plans.versions.compose",
    "plans.content": "plans.versions.content",
    "plans.differences": "plans.versions.differences",
    "plans.labels": "plans.record.event_names",
    "plans.ledger": "plans.record.ledger",
    "plans.lookups": "retired",
    "plans.new_conditions": "plans.calculation.new_conditions",
    "plans.permissions": "plans.workflow",
    "plans.places": "plans.network.places",
    "plans.positions": "plans.onsite.positions",
    "plans.progress": "plans.versions.editions",
    "plans.proposal": "plans.calculation.proposal",
    "plans.prospects": "plans.onsite.offline_answers",
    "plans.protection": "retired",
    "plans.railway": "plans.network.railway",
    "plans.register": "plans.network.current",
    "plans.routes": "plans.calculation.routes_to_test",
    "plans.services.existing": "plans.services.paper",
    "plans.sheet": "plans.onsite.sheet",
    "plans.workings": "plans.versions.workings",
}
"""The released module → where its names now are, but for those in `MOVED_NAMES`."""

MOVED_NAMES = {
    "documents.diagrams.layout": {
        "LineIndex": "documents.diagrams.index:LineIndex",
        "MEETS": "documents.diagrams.chainage:MEETS",
        "POINTS_NEAR": "documents.diagrams.joins:POINTS_NEAR",
        **{name: f"retired:{name}" for name in ("laid_parts", "panels_for")},
    },
    "documents.diagrams.track": {
        "AREA_WIDTH": "documents.diagrams.wrapping:AREA_WIDTH",
        "CROSSOVER_WIDTH": "documents.diagrams.furniture:CROSSOVER_WIDTH",
    },
    "documents.diagrams.track_row": {
        **{name: f"documents.diagrams.pieces:{name}" for name in ("GROUP_SIZE", "arrow")},
        **{name: f"documents.diagrams.signs:{name}" for name in ("points_label", "stub_label")},
        **{name: f"documents.diagrams.strips:{name}" for name in ("is_whole", "placed_ends")},
    },
    "documents.parts.history": {"STATEMENTS": "retired:STATEMENTS"},
    "operations.apps": {"CHANGES_LA_LIST": "retired:CHANGES_LA_LIST"},
    "operations.mail": {
        name: f"operations.notifications.outbox:{name}"
        for name in ("RETRY_AFTER", "ROUND_SECONDS", "ROUND_SIZE")
    },
    "operations.board": {"hidden_from": "plans.onsite.blind:hidden_from"},
    "operations.history": {"Standing": "operations.overview.history:LastReport"},
    "operations.la_list.rows": {"lasts_until": "retired:lasts_until"},
    "operations.locks.services": {"standing": "operations.locks.services:unreleased"},
    "plans.models.notices": {"CASTING_DOUBT": "retired:CASTING_DOUBT"},
    "plans.notices": {"validators_for": "retired:validators_for"},
    "plans.positions": {"POSITION_EVENT": "plans.record.event_names:POSITION"},
    "plans.progress": {"current_sheet": "plans.onsite.sheet:current_sheet"},
    "plans.proposal": {"Surroundings": "plans.calculation.claims:Surroundings"},
    "plans.protection": {
        "claim": "plans.calculation.claims:claim",
        "review_after_revision": "plans.services.revisions:take_in_revision",
        "routes_added_since": "plans.services.acceptance:routes_added_since",
    },
    "plans.selectors": {
        "hidden_groups": "retired:hidden_groups",
        "superseded_conditions": "retired:superseded_conditions",
    },
    "plans.services.acceptance": {"MENDED_BY_ACCEPTANCE": "retired:MENDED_BY_ACCEPTANCE"},
    "plans.services.deviations": {
        "deviates": "plans.onsite.positions:deviates",
        "note_finding": "plans.services.findings:note_finding",
    },
    "plans.services.existing": {
        "Entry": "plans.services.paper:PaperPlan",
        "enter_existing": "plans.services.paper:enter_paper_plan",
        "preview_existing": "plans.services.paper:preview_paper_plan",
    },
    "plans.services.reports": {
        "TIME_ON_THE_WAY": "retired:TIME_ON_THE_WAY",
        "UNRECORDED_EVENT": "plans.record.event_names:UNRECORDED_REPORT",
    },
    "register.editing": {"NOT_READ": "register.drafts:NOT_READ"},
    "plans.status": {
        name: f"retired:{name}" for name in ("SIGNED_STATES", "announced", "status_of", "with_status")
    },
}
"""The released module → a name in it → `module:name` today."""


class _Forwarder(Loader):
    """Loads the module if it still exists, and lets it answer for the names that it has lost."""

    def __init__(self, name: str, real: Loader | None) -> None:
        self.name, self.real = name, real

    def __getattr__(self, name: str) -> Any:
        return getattr(self.real, name)

    def exec_module(self, module: ModuleType) -> None:
        if self.real:
            self.real.exec_module(module)
        else:
            vars(module)["__dir__"] = self.names
        vars(module)["__getattr__"] = self.look_up

    def names(self) -> list[str]:
        return [*dir(self._successor()), *MOVED_NAMES.get(self.name, ())]

    def look_up(self, name: str) -> Any:
        if moved := MOVED_NAMES.get(self.name, {}).get(name):
            return resolve_name(f"laplan.{moved}")
        if not self.real and name == "__all__":
            return [each for each in self.names() if not each.startswith("_")]
        if self.real or name.startswith("__"):
            raise AttributeError(f"module 'laplan.{self.name}' has no attribute {name!r}")
        return getattr(self._successor(), name)

    def _successor(self) -> ModuleType:
        moved = MOVED_MODULES[self.name]
        return import_module(moved if moved.startswith("stations.") else f"laplan.{moved}")


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        if package != "laplan":
            return None
        if name in MOVED_MODULES:
            return ModuleSpec(fullname, _Forwarder(name, None))
        if name in MOVED_NAMES and (spec := PathFinder.find_spec(fullname, path)):
            spec.loader = _Forwarder(name, spec.loader)
            return spec
        return None


def install() -> None:
    sys.meta_path.insert(0, _Finder())
