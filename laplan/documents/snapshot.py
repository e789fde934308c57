"""A plan at one moment: all that its PDF shows. Nothing in the PDF is read from the plan as it now is."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.utils import timezone

from laplan.documents import la_numbers
from laplan.hkt.model import Position
from laplan.plans.models import Edition, Outcome, Plan, PlanType, PlanVersion, SignatureKind, State
from laplan.plans.network.current import railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.record.ledger import stamp
from laplan.plans.versions.content import Content
from laplan.plans.versions.editions import (
    EventEntry,
    Progress,
    SignatureEntry,
    TestEntry,
    events_of,
    progress_at,
)
from laplan.plans.versions.standing import StandingEntry
from laplan.training import is_training

TITLE = "La-omkoblingsplan"


def edition_name(edition: int | None) -> str:
    """In file names and seals. Programs read both, so they keep the released word."""
    return f"udgave {edition}" if edition else "udkast"


def reference(number: str, edition: int | None) -> str:
    """What the PDF is, as its seal says."""
    return f"{TITLE} {number}, {edition_name(edition)}"


@dataclass(frozen=True)
class Snapshot:
    version: PlanVersion
    progress: Progress
    events: list[EventEntry]
    at: datetime
    edition: int | None
    """None for a draft."""

    @classmethod
    def of(cls, edition: Edition) -> "Snapshot":
        return cls(edition.version, edition.progress, edition.events, edition.issued_at, edition.number)

    @classmethod
    def of_draft(cls, plan: Plan) -> "Snapshot":
        now = timezone.now()
        return cls(plan.version, progress_at(plan, now), events_of(plan), now, None)

    @property
    def content(self) -> Content:
        return self.version.content

    @property
    def standing(self) -> list[StandingEntry]:
        return self.progress.get("standing", [])

    @property
    def replaces(self) -> list[str]:
        return self.progress.get("replaces", self.content["replaces"])

    @property
    def held(self) -> list[int]:
        """The La that could not be calculated."""
        return [entry["id"] for entry in self.content["conditions"] if entry.get("held")]

    @property
    def reference(self) -> str:
        return reference(self.content["number"], self.edition)

    @property
    def stem(self) -> str:
        """A file's name, less its ending. A plan's number is digits and a hyphen."""
        return f"laplan-{self.content['number']}-{edition_name(self.edition).replace(' ', '-')}"

    @cached_property
    def railway(self) -> Railway:
        return railway_of(self.version.revision)

    @cached_property
    def la_numbers(self) -> Mapping[int, list[str]]:
        return la_numbers.numbers_of([entry["id"] for entry in self.content["conditions"]], self.at)

    @cached_property
    def positions(self) -> Mapping[str, Position]:
        """As the plan leaves its groups: as planned, unless what was found called for something lower."""
        return {row["relay_group"]: Position(row["after"]) for row in self.progress["groups"]}

    @cached_property
    def latest_tests(self) -> Mapping[tuple[str, str], TestEntry]:
        """By route and method, the run that counts."""
        return {(test["route"], test["method"]): test for test in self.progress["tests"] if not test["void"]}

    def passed_tests(self, method: str) -> list[TestEntry]:
        runs = self.latest_tests.values()
        return [test for test in runs if test["method"] == method and test["outcome"] == Outcome.PASSED]

    def signature(self, kind: str, relay_house: str = "") -> SignatureEntry | None:
        """The one that stands."""
        standing = (each for each in self.progress["signatures"] if not each["void"])
        return next((e for e in standing if (e["kind"], e["relay_house"]) == (kind, relay_house)), None)

    @property
    def needs_validation(self) -> bool:
        return self.content["type"] in (PlanType.B, PlanType.C)

    @property
    def paper(self) -> str:
        """The paper plan's number, if the La was entered from one."""
        return self.content.get("paper", "")

    def marks(self) -> dict[str, str]:
        """Each reason not to work by this paper: the words for every page, and a sentence for the first."""
        marks, state = {}, self.progress["state"]
        if is_training(approved=self.content["revision"]["operational"]):
            marks["ØVELSE"] = "Banedata er ikke godkendt til drift. Planen må kun bruges til øvelse."
        if self.paper:
            marks["INDFØRT FRA PAPIR"] = (
                f"Stillingerne er indført efter papirplan {self.paper}. "
                "Planen er ikke beregnet, valideret, omkoblet eller afprøvet i Laplan."
            )
        if self.edition is None:
            marks["UDKAST"] = "Planen er ikke underskrevet. Der må ikke omkobles efter den."
        if state == State.CANCELLED:
            marks["ANNULLERET"] = "Planen er annulleret. Der må ikke omkobles efter den."
        elif successor := self.progress["replaced_by"]:
            marks[f"AFLØST AF {successor}"] = "Planen gælder ikke længere. Brug den, der afløser den."
        elif self.needs_validation and not self.paper and not self.signature(SignatureKind.VALIDATION):
            marks["IKKE VALIDERET"] = "Der må først omkobles, når planen er valideret."
        return marks

    def as_json(self) -> bytes:
        """The attachment. `content` hashes to `content_digest`, which the version's event holds."""
        whole = {
            "number": self.content["number"],
            "type": self.content["type"],
            "state": self.progress["state"],
            "edition": self.edition,
            "issued_at": stamp(self.at),
            "settings": self.positions,
            "la_numbers": self.la_numbers,
            "content_digest": self.version.digest,
            "content": self.content,
            "progress": self.progress,
            "events": self.events,
        }
        return json.dumps(whole, ensure_ascii=False, separators=(",", ":")).encode()
