"""What PDFs from after a restored backup tell of the work that the record has lost."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NotRequired, TypedDict, cast

from django.db.models import Max, QuerySet

from laplan.plans.models import Event, Plan, Sighting
from laplan.plans.record.event_names import LATER_PDF, RESTORED
from laplan.plans.sorting import natural
from laplan.plans.texts import Text

HALF_A_YEAR = timedelta(days=183)


class LaterLa(TypedDict):
    id: int
    part: str
    speed: int
    place: Text
    track: str
    from_m: int
    to_m: int
    starts: str
    ends: str | None


class LaterGroup(TypedDict):
    relay_group: str
    relay_house: str
    position: str


class LaterPdf(TypedDict):
    """A file whose seal does not hold gives only what its name says."""

    number: str
    edition: int
    sha256: str
    issued_at: NotRequired[str]
    plan_state: NotRequired[str]
    conditions: NotRequired[list[LaterLa]]
    groups: NotRequired[list[LaterGroup]]
    list_numbers: NotRequired[list[str]]
    """Its La's numbers and letters on the La list, as printed: `5001 (15/01)`."""


@dataclass(frozen=True)
class GroupToSee:
    relay_group: str
    relay_house: str
    on_paper: str
    """Where the newest PDF leaves it, once that plan is switched."""
    plan: str
    sighted: bool


@dataclass(frozen=True)
class Loss:
    restored_at: datetime
    whole_until: datetime | None
    """The time of the backup's last event."""
    pdfs: list[LaterPdf]
    """The last edition of each plan, the oldest first."""
    groups: list[GroupToSee]

    @property
    def unsighted(self) -> list[str]:
        return [each.relay_group for each in self.groups if not each.sighted]


def loss() -> Loss | None:
    """At the last restore. PDFs found after an earlier one stay until their groups are sighted."""
    restore = Event.objects.filter(action=RESTORED).last()
    if restore is None:
        return None
    found = [(number, cast(LaterPdf, after)) for number, after in _later().values_list("number", "after")]
    found.sort(key=lambda each: (each[1].get("issued_at", ""), each[1]["edition"]))
    names = {group["relay_group"] for _number, pdf in found for group in pdf.get("groups", ())}
    sightings = Sighting.objects.filter(relay_group__in=names).order_by().values("relay_group")
    seen = dict(sightings.annotate(last=Max("seen")).values_list("relay_group", "last"))
    restores = list(Event.objects.filter(action=RESTORED).values_list("number", flat=True))
    pdfs: dict[str, LaterPdf] = {}
    groups: dict[str, GroupToSee] = {}
    for number, pdf in found:
        since = max(each for each in restores if each < number)
        own = {
            each["relay_group"]: GroupToSee(
                each["relay_group"],
                each["relay_house"],
                each["position"],
                pdf["number"],
                sighted=seen.get(each["relay_group"], 0) >= since,
            )
            for each in pdf.get("groups", ())
        }
        if since == restore.number or not all(each.sighted for each in own.values()):
            pdfs[pdf["number"]] = pdf
            groups |= own
    return Loss(
        restored_at=restore.at,
        whole_until=Event.objects.filter(number__lt=restore.number).values_list("at", flat=True).last(),
        pdfs=list(pdfs.values()),
        groups=sorted(groups.values(), key=lambda each: (each.relay_house, natural(each.relay_group))),
    )


def next_serial(year: int) -> int:
    """Past every plan in the record, and every plan on a later PDF."""
    on_paper = _later().filter(subject__startswith=f"{year}-").values_list("subject", flat=True)
    stored = Plan.objects.filter(year=year).aggregate(last=Max("serial"))["last"] or 0
    return max([stored, *(int(number.partition("-")[2]) for number in on_paper)]) + 1


def next_edition(plan: Plan) -> int:
    on_paper = _later().filter(subject=plan.number).values_list("after", flat=True)
    stored = plan.editions.aggregate(last=Max("number"))["last"] or 0
    return max([stored, *(each["edition"] for each in on_paper)]) + 1


def list_numbers(day: date) -> set[str]:
    """The numbers and letters that later PDFs show for the day's La list. Their dates have no year."""
    pdfs = _later().filter(after__has_key="list_numbers").values_list("after", flat=True)
    near = (pdf for pdf in pdfs if abs(datetime.fromisoformat(pdf["issued_at"]).date() - day) < HALF_A_YEAR)
    printed = (each.partition(" ") for pdf in near for each in pdf["list_numbers"])
    return {number for number, _space, dated in printed if dated == f"({day:%d/%m})"}


def last_editions() -> dict[str, int]:
    """By plan number, the last edition on a later PDF."""
    editions = sorted((each["number"], each["edition"]) for each in _later().values_list("after", flat=True))
    return dict(editions)


def is_taken_in(sha256: str) -> bool:
    return _later().filter(after__sha256=sha256).exists()


def _later() -> QuerySet[Event]:
    return Event.objects.filter(action=LATER_PDF)
