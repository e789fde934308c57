"""What a La lacks, with its mend and whose turn it is, for `plans/parts/missing.html`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import User
from laplan.assurance.assessment import Assessment
from laplan.assurance.facts import Basis
from laplan.assurance.missing import Code, Mend, Missing
from laplan.assurance.tests import NOT_ON_SHEET, TO_TEST
from laplan.operations.overview.board import words_of
from laplan.pages.offers import TASKS, Action, Actions
from laplan.plans.models import Condition
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.texts import say
from laplan.plans.turns import Task, Turn, turn_for

BASES = {
    Basis.PAPER: _("Rests on the signature on a paper plan."),
    Basis.RELEASED: _("Rests on an acceptance made with an earlier version of Laplan."),
}
LATER_STEPS = (Code.UNTESTED, Code.NOT_VALIDATED, Code.NOT_ACCEPTED, Code.OTHER_MEANS)
ABOVE_ROUTES = {
    TO_TEST: _("These routes are to be tested:"),
    NOT_ON_SHEET: _("These routes need a test that the plan's sheet does not have:"),
}
"""Routes' names are too long for a sentence, so a page lists them."""
MENDING_NOTHING = (Task.COPIES, Task.RECEIVE, Task.OVERDUE, Task.ENDING)


@dataclass(frozen=True)
class Lack:
    """The evidence that one turn supplies."""

    words: tuple[tuple[str, tuple[str, ...]], ...]
    """Each sentence, and the routes to list under it."""
    mend: Promise | str = ""
    whose: str = ""
    action: Action | None = None
    """Only for those whose turn it is."""


@dataclass(frozen=True)
class Shown:
    lacks: list[Lack]
    basis: Promise | str
    """Empty unless a signature stands in for evidence."""


class Reader:
    """One person's view of what is missing. Make one for each request."""

    def __init__(self, user: User) -> None:
        self.user, self.actions = user.with_approvals(), Actions()

    @cached_property
    def hidden(self) -> frozenset[str]:
        return hidden_from(self.user)

    def missing(
        self, la: Condition, assessment: Assessment, turns: Sequence[Turn] = (), *, short: bool = False
    ) -> Shown:
        """`turns` are those on the La's holder. `short` names only the next step of routine work."""
        own = [t for t in turns if t.task not in MENDING_NOTHING and (not t.conditions or la in t.conditions)]
        by_task: dict[Task | None, tuple[Turn | None, list[Missing]]] = {}
        for each in assessment.missing:
            turn = turn_for(each, own)
            _turn, supplied = by_task.setdefault(turn.task if turn else None, (turn, []))
            routine = each.mend in (Mend.CARRY_OUT, Mend.REPLAN) and each.code in LATER_STEPS
            if not (short and routine and supplied):
                supplied.append(each)
        if own and not by_task and not assessment.secured:
            by_task[own[0].task] = own[0], []
        return Shown([self._lack(la, *each) for each in by_task.values()], BASES.get(assessment.basis, ""))

    def words(self, missing: Missing) -> tuple[str, tuple[str, ...]]:
        if missing.message.text in ABOVE_ROUTES:
            return str(ABOVE_ROUTES[missing.message.text]), missing.names
        return words_of(missing, self.hidden if missing.cause else ()), ()

    def _lack(self, la: Condition, turn: Turn | None, supplied: list[Missing]) -> Lack:
        words = tuple(dict.fromkeys(self.words(each) for each in supplied))
        if turn is None:
            return Lack(words)
        whose = " / ".join(str(role.label) for role in turn.roles)
        action = self.actions.on(turn, la) if turn.is_for(self.user) else None
        mend: Promise | str = TASKS[turn.task].title
        if turn.task == Task.FOLLOW_UP and turn.mended_by:
            mend = _("Plan %(number)s is made for it") % {"number": turn.mended_by.number}
        if turn.waiting and turn.task in (Task.SWITCH, Task.TEST):
            mend, whose, action = say(turn.waiting), "", None
        return Lack(words, mend, whose, action)
