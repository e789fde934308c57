"""What a plan says of each La that its acceptance is to end: what to expect, and afterwards what happened."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_noop

from laplan.assurance.listing import La
from laplan.assurance.needs import needs_of
from laplan.assurance.succession import NOT_WHOLLY, why_old_stays
from laplan.hkt.model import Message, Network
from laplan.plans.models import Part, Plan
from laplan.plans.record.event_names import OLD_ENDED, OLD_STAYS
from laplan.plans.texts import Text, stored, text
from laplan.plans.versions.content import ConditionEntry, Content, RemarkEntry, condition_of

ENDS_OLD, NEEDS_LIFTING = "ends_old", "old_needs_lifting"
WILL_END = gettext_noop(
    "La no. %(old)s ends when this plan is accepted, if La no. %(new)s has started by then "
    "and no cause is open. Otherwise it needs a lifting."
)
STAYS = gettext_noop("La no. %(old)s stays in force until it is lifted by a plan of its own. %(why)s")
ENDED = gettext_noop("La no. %(old)s has ended, since La no. %(new)s is accepted and takes its place.")


def expected(content: Content, network: Network, moment: datetime) -> Iterator[RemarkEntry]:
    """An old La that the plan has not taken in lies outside the new one's area."""
    entries = {entry["id"]: entry for entry in content["conditions"]}
    for new in (each for each in entries.values() if each.get("ends_old") and each["part"] != Part.LIFTED):
        assert new["supersedes"]
        old = entries.get(new["supersedes"])
        if old and old["part"] == Part.LIFTED:
            continue
        if why := _why(new, old, network, moment) if old else Message(NOT_WHOLLY):
            yield _note(NEEDS_LIFTING, new["id"], text(STAYS, old=new["supersedes"], why=stored(why)))
        else:
            yield _note(ENDS_OLD, new["id"], text(WILL_END, old=new["supersedes"], new=new["id"]))


def with_outcome(notes: list[RemarkEntry], plan: Plan) -> list[RemarkEntry]:
    """Once the plan is accepted, the record takes the place of what was expected."""
    others = [each for each in notes if each["code"] not in (ENDS_OLD, NEEDS_LIFTING)]
    if plan.is_open or others == notes:
        return notes
    codes = {OLD_ENDED: ENDS_OLD, OLD_STAYS: NEEDS_LIFTING}
    events = plan.events.filter(action__in=codes)
    return others + [_note(codes[e.action], e.after["successor"], e.after["text"]) for e in events]


def _why(new: ConditionEntry, old: ConditionEntry, network: Network, moment: datetime) -> Message | None:
    ours, theirs = _la(new), _la(old)
    needs = needs_of(network, ours.restriction), needs_of(network, theirs.restriction)
    return why_old_stays(ours, theirs, *needs, max(moment, ours.starts))


def _la(entry: ConditionEntry) -> La:
    starts, ends = entry["starts"], entry["ends"]
    return La(
        id=entry["id"],
        restriction=condition_of(entry),
        starts=datetime.fromisoformat(starts),
        ends=datetime.fromisoformat(ends) if ends else None,
    )


def _note(code: str, condition: int, words: Text) -> RemarkEntry:
    return {"code": code, "condition": str(condition), "message": words}
