"""The paths of the calculation page, for one reader."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.documents.diagrams import path_along
from laplan.hkt.zones import TYPE_A_HORIZON
from laplan.pages.plans.figure_links import FigureLinks
from laplan.plans.models import Plan
from laplan.plans.network.current import railway_of
from laplan.plans.services.checking import checked_by
from laplan.plans.versions.content import condition_of
from laplan.plans.versions.line_remarks import open_remarks
from laplan.plans.versions.paths import PathLines, paths_of


@dataclass
class Card:
    cards: "Cards"
    number: int
    path: PathLines

    @property
    def checked(self) -> bool:
        return self.path.key in self.cards.checked

    @property
    def label(self) -> str:
        path = self.path
        if not path.routes:
            return _("Lines whose path cannot be drawn")
        return path_along(self.cards.railway, condition_of(path.condition), path.routes, path.ascending).label

    @property
    def horizon(self) -> int:
        """Type A's distance before the area (table 11.2-1)."""
        return TYPE_A_HORIZON[self.path.condition["target"] or 0]

    @property
    def remark_count(self) -> int:
        return sum(len(self.cards.remarks[number]) for line in self.path.own for number in line.numbers)

    @property
    def has_typed(self) -> bool:
        return any(line.number in self.cards.typed for line in self.path.own)

    def rows(self) -> Iterator[dict[str, Any]]:
        """A line that belongs to another path is shown too, so that the path has no holes."""
        for line, step in self.path.lines:
            home = self.cards.home_of[line.number]
            yield {
                "line": line,
                "route": step.route,
                "elsewhere": None if home == self.number else home,
                "links": self.cards.links.of(self.path, line, step),
                "remarks": [each for number in line.numbers for each in self.cards.remarks[number]],
                "typed": self.cards.typed.get(line.number, ""),
            }


class Cards:
    """`typed` holds the remarks of a rejection that was refused, by line."""

    def __init__(self, reader: User, plan: Plan, typed: Mapping[int, str] | None = None) -> None:
        self.plan, self.typed = plan, typed or {}
        self.railway, self.checked = railway_of(plan.version.revision), checked_by(reader, plan)
        self.all = [Card(self, n, path) for n, path in enumerate(paths_of(plan.content, self.railway), 1)]
        self.home_of = {line.number: card.number for card in self.all for line in card.path.own}

    @property
    def done(self) -> int:
        return sum(card.checked for card in self.all)

    @cached_property
    def opened(self) -> Card:
        return min(self.all, key=lambda card: (not card.has_typed, card.checked, not card.remark_count))

    @cached_property
    def links(self) -> FigureLinks:
        content = self.plan.content
        routes = {working["route"] for working in content["workings"]}
        return FigureLinks(self.railway, content["revision"]["number"], routes)

    @cached_property
    def remarks(self) -> dict[int | None, list[Any]]:
        found = defaultdict(list)
        for remark, number in open_remarks(self.plan):
            found[number].append(remark)
        return found
