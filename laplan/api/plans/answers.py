"""A plan as it is shown: what was calculated, together with what has been done on it."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField, ListField

from laplan.accounts.models import User
from laplan.api.plans import parts
from laplan.api.protocol.fields import Choice, PositionField
from laplan.hkt.model import LaType, Position, Purpose
from laplan.hkt.results import Rule
from laplan.plans.calculation.proposal import Proposal
from laplan.plans.freshness import Freshness, freshness_of
from laplan.plans.models import Condition, Deviation, Plan, PlanGroup, PlanType, State
from laplan.plans.network.current import railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_wording import name_of, prefer_revision
from laplan.plans.network.trains import Run
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.onsite.runs import planned_runs
from laplan.plans.onsite.sheet import SheetRoute, current_sheet, sheet_of
from laplan.plans.selectors import unconfirmed_locks
from laplan.plans.services.testing import unsigned_copies
from laplan.plans.texts import say
from laplan.plans.versions.cautions import as_told
from laplan.plans.versions.compose import compose
from laplan.plans.versions.content import Content, GroupEntry
from laplan.plans.versions.editions import progress_of
from laplan.plans.versions.line_remarks import open_remarks
from laplan.plans.versions.statements import attestation_on, kinds_for, words
from laplan.plans.workflow import Action, allowed_actions
from laplan.training import is_training

CALLS = {action: action.value.replace("_", "-") for action in Action}
HEADING = ("id", "number", "purpose", "type", "state", "digest", "stations", "replaced_by", "replaced_by_id")
HISTORY = ("created_by", "created_at", "state_since", "begun_at", "received_at", "reason")


class PlanSummarySerializer(serializers.Serializer):
    id = IntegerField()
    number = CharField()
    purpose = Choice(Purpose)
    type = Choice(PlanType)
    state = Choice(State)
    digest = CharField(help_text="Of all that a signer is shown. It changes with each finding and reading.")
    stations = ListField(child=CharField())
    replaced_by = CharField(allow_null=True, help_text="The number of the plan that took it over.")
    replaced_by_id = IntegerField(allow_null=True)
    created_by = CharField()
    created_at = DateTimeField()
    state_since = DateTimeField()
    begun_at = DateTimeField(allow_null=True, help_text="The first switch.")
    received_at = DateTimeField(allow_null=True, help_text="When the coordinator received the lifting.")
    reason = CharField(help_text="Why it was last rejected, or cancelled.")


class CalculationSerializer(serializers.Serializer):
    revision = IntegerField(help_text="Of the register.")
    training = BooleanField(help_text="The revision is not approved for operation, or this is a demo.")
    settings = serializers.DictField(
        child=PositionField(), help_text="Each group on the plan → its position after, in the order of work."
    )
    not_before = DateTimeField(allow_null=True, help_text="A lifting raises no group until then.")
    replaces = ListField(child=CharField(), help_text="The numbers of the plans that it takes over.")
    tests = parts.TestSerializer(many=True)
    test_runs = ListField(
        child=ListField(child=CharField()),
        help_text="For each of the fewest trains that test it, its routes in running order. Ordinary "
        "traffic is first. A run also has the routes that only lead from one tested route to the next.",
    )
    groups = parts.GroupSerializer(many=True)
    routes_left_out = ListField(child=CharField(), help_text="Omitted or locked out, and so not tested.")
    route_names = serializers.DictField(
        child=CharField(), help_text="Each route that the answer names → its name in words."
    )
    old_copies = ListField(child=CharField(), help_text="Relay houses with an old copy to take down.")
    warnings = parts.RemarkSerializer(many=True)
    notes = parts.RemarkSerializer(many=True)
    findings = parts.RemarkSerializer(many=True, help_text="Of the independent check. Any bars signing.")


class PlanSerializer(PlanSummarySerializer, CalculationSerializer):
    version = IntegerField()
    switching_round = IntegerField(help_text="It rises each time that groups go back to the technician.")
    paper = CharField(allow_null=True, help_text="The paper plan's number, for a La entered as existing.")
    conditions = parts.PlanConditionSerializer(
        many=True, help_text="Those that it adds or lifts, then those that continue."
    )
    deviations = parts.DeviationSerializer(many=True)
    runs = parts.RunSerializer(many=True, help_text="The readings entered, oldest first.")
    remarks = parts.LineRemarkSerializer(many=True, help_text="Of the last rejection, until it is validated.")
    attachments = parts.AttachmentSerializer(many=True, help_text="Their names and hashes are in `digest`.")
    signatures = parts.SignatureSerializer(many=True)
    statements = serializers.DictField(
        child=CharField(), help_text="Each kind of signature that the plan takes → the words that it signs."
    )
    coordinator_told = parts.TellingSerializer(allow_null=True, help_text="The PDF's *FKO underrettet*.")
    unconfirmed_locks = serializers.DictField(child=CharField(), help_text="Points → position.")
    stale = CharField(allow_null=True, help_text="Why it must be recalculated before it can go on.")
    waiting_for_lifting = ListField(
        child=IntegerField(), help_text="The ids of the conditions that must be lifted before it can begin."
    )
    unsigned_copies = ListField(child=CharField(), help_text="Relay houses.")
    actions = ListField(
        child=Choice(list(CALLS.values())), help_text="The calls that your roles and the plan's state allow."
    )

    def to_representation(self, plan: Plan) -> dict[str, Any]:
        return super().to_representation(_plan(plan.pk, self.context["request"].user))


class PreviewSerializer(CalculationSerializer):
    purpose = Choice(Purpose)
    type = Choice(PlanType)
    conditions = parts.PreviewConditionSerializer(many=True)

    def to_representation(self, proposal: Proposal) -> dict[str, Any]:
        content = compose(proposal, number="", version=0)
        return super().to_representation(_calculation(proposal.railway, content, {}, frozenset(), None))


class RefusalSerializer(serializers.Serializer):
    code = CharField()
    message = CharField()


class EffortSerializer(serializers.Serializer):
    settings = serializers.DictField(source="proposal.settings", child=PositionField())
    to_turn = ListField(child=CharField(), help_text="The relay groups that would change position.")
    relay_houses = ListField(child=CharField())
    trains = IntegerField(help_text="The fewest that would test it.")
    needs_validation = BooleanField()
    seconds_lost = serializers.SerializerMethodField(
        help_text="An estimate for each train, by `ascending` and `descending` km."
    )

    def get_seconds_lost(self, effort: Any) -> dict[str, float]:
        lost = effort.time_lost or {}
        return {"ascending" if up else "descending": round(seconds, 1) for up, seconds in lost.items()}


class OptionSerializer(serializers.Serializer):
    type = Choice(LaType)
    effort = EffortSerializer(allow_null=True)
    refusal = RefusalSerializer(allow_null=True)


class TargetSerializer(serializers.Serializer):
    relay_group = CharField()
    found = PositionField()
    set = PositionField(help_text="The position to turn it to.")
    message = CharField(allow_null=True, help_text="The norm's message, if the finding is a deviation.")
    deviation = parts.DeviationSerializer(allow_null=True)


def deviations() -> QuerySet[Deviation]:
    return Deviation.objects.select_related("reported_by", "noted_by", "cause_plan")


def _plan(pk: int, user: User) -> dict[str, Any]:
    """The digest is read first, so a change made meanwhile can spoil a signature but never slip under it."""
    plan = Plan.objects.select_related("latest", "created_by", "replaced_by").get(pk=pk)
    prefer_revision(plan.content["revision"]["number"])
    rows = {row.relay_group: row for row in plan.groups.select_related("switched_by")}
    hidden = hidden_from(user, plan)
    progress, allowed = progress_of(plan), allowed_actions(user, plan)
    told = as_told(plan, timezone.now())
    freshness = freshness_of([plan], timezone.now()).get(plan.pk, Freshness())
    return {
        **_calculation(railway_of(plan.version.revision), told, rows, hidden, current_sheet(plan)),
        **{name: getattr(plan, name) for name in (*HEADING, *HISTORY, "switching_round")},
        "conditions": [plan.as_drafted(each) for each in _conditions(plan.content)],
        "deviations": deviations().filter(Q(plan=plan) | Q(note_on=plan)).exclude(relay_group__in=hidden),
        "runs": progress["tests"],
        "remarks": [{**remark, "now": number} for remark, number in open_remarks(plan)],
        "attachments": progress.get("attachments", []),
        "signatures": progress["signatures"],
        "statements": {kind: words(attestation_on(told, kind)["statement"]) for kind in kinds_for(told)},
        "coordinator_told": progress["coordinator_told"],
        "unconfirmed_locks": unconfirmed_locks(plan),
        "stale": say(freshness.stale) if freshness.stale else None,
        "waiting_for_lifting": [la.pk for la in freshness.awaits],
        "unsigned_copies": unsigned_copies(plan),
        "actions": [name for action, name in CALLS.items() if action in allowed],
    }


def _conditions(content: Content) -> list[Condition]:
    """With their period and status as they now are."""
    stored = Condition.objects.select_related("holder").in_bulk(
        [entry["id"] for entry in content["conditions"]]
    )
    for entry in content["conditions"]:
        vars(stored[entry["id"]]).update(part=entry["part"], information=entry["information"])
    return [stored[entry["id"]] for entry in content["conditions"]]


def _calculation(
    railway: Railway,
    content: Content,
    rows: Mapping[str, PlanGroup],
    hidden: frozenset[str],
    sheet: list[SheetRoute] | None,
) -> dict[str, Any]:
    groups = [_group(entry, rows.get(entry["relay_group"]), hidden) for entry in content["groups"]]
    settings = {group["relay_group"]: Position(group["after"]) for group in groups}
    runs = planned_runs(railway.network, content)
    return {
        **content,
        "revision": content["revision"]["number"],
        "training": is_training(approved=content["revision"]["operational"]),
        "groups": groups,
        "settings": settings,
        "route_names": _route_names(content, runs),
        "test_runs": runs,
        "tests": [
            {
                **line.step,
                "route": route.name,
                "expected": line.expected or None,
                "method": line.method,
                "outcome": route.outcomes[line.method] or None,
            }
            for route in (sheet_of(content, settings, ()) if sheet is None else sheet)
            for line in route.lines
        ],
    }


def _route_names(content: Content, runs: list[Run]) -> dict[str, str]:
    omitted = (route for entry in content["conditions"] for route in entry["omitted_routes"])
    routes = (*(entry["route"] for entry in content["routes"]), *content["routes_left_out"], *omitted)
    return {route: name for route in chain(routes, *runs) if (name := name_of(route))}


def _group(entry: GroupEntry, row: PlanGroup | None, hidden: frozenset[str]) -> dict[str, Any]:
    group: dict[str, Any] = {**entry, "planned": entry["after"]}
    if row:
        group.update(before=row.before, found=row.found or None, after=row.after)
        group.update(switched_at=row.switched_at, switched_by=row.switched_by)
    if entry["relay_group"] in hidden:
        telling = (Rule.CURRENT, Rule.KEEP)
        group.update(before=None, reasons=[each for each in entry["reasons"] if each["rule"] not in telling])
    return group
