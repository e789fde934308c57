"""What a validator who rejects a plan says of single lines in its calculation."""

from collections.abc import Iterable
from typing import TypedDict

from django.utils.translation import gettext as _

from laplan.errors import Invalid
from laplan.plans.inputs import clean_text
from laplan.plans.models import Event, Plan, State
from laplan.plans.versions.content import Content
from laplan.plans.workflow import Action


class LineRemark(TypedDict):
    """As the rejection's event holds it. `working` counts the version's workings from 1."""

    version: int
    working: int
    condition: str
    route: str
    index: int
    zone: str
    interval: str
    isolation: str
    text: str


def stored_remarks(content: Content, given: Iterable[tuple[int, str]]) -> list[LineRemark]:
    remarks: list[LineRemark] = []
    for number, words in given:
        if not 1 <= number <= len(content["workings"]):
            message = _("The calculation has no line %(number)s.") % {"number": number}
            raise Invalid("invalid_request", message, field="remarks")
        working = content["workings"][number - 1]
        remarks.append(
            {
                "version": content["version"],
                "working": number,
                "condition": working["condition"],
                "route": working["route"],
                "index": working["index"],
                "zone": working["zone"],
                "interval": working["interval"],
                "isolation": working["isolation"],
                "text": clean_text(words, "remarks", missing=_("A remark needs a text.")),
            }
        )
    return remarks


def open_rejection(plan: Plan) -> Event | None:
    """The last one, until the plan is validated or cancelled."""
    if plan.state not in (State.DRAFT, State.AWAITING_VALIDATION):
        return None
    last = plan.events.filter(action__in=(Action.REJECT, Action.VALIDATE)).last()
    return last if last and last.action == Action.REJECT else None


def open_remarks(plan: Plan) -> list[tuple[LineRemark, int | None]]:
    """Each with the number that its line has in the plan's present version, if it is still there."""
    rejection = open_rejection(plan)
    remarks = rejection.after.get("remarks", []) if rejection else []
    return [(remark, _number_in(plan.content, remark)) for remark in remarks]


def _number_in(content: Content, remark: LineRemark) -> int | None:
    """An edit may give a La another id, so the id counts only while the version has it."""
    same_la = any(str(entry["id"]) == remark["condition"] for entry in content["conditions"])
    for number, each in enumerate(content["workings"], 1):
        if (
            (each["route"], each["index"]) == (remark["route"], remark["index"])
            and (each["interval"], each["zone"]) == (remark["interval"], remark["zone"])
            and (each["condition"] == remark["condition"] or not same_la)
        ):
            return number
    return None
