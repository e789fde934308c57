"""Plans, and one call for each action on them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django_filters import FilterSet

from laplan.api.plans import answers, bodies, parts
from laplan.api.plans.answers import PlanSerializer
from laplan.api.plans.attachments import AttachmentCalls
from laplan.api.plans.series import SeriesSerializer
from laplan.api.protocol.fields import Body, Seen
from laplan.api.protocol.reading import AnyOfFilter, MomentFilter, TextFilter, WholeFilter
from laplan.api.protocol.views import PDF, Listing, call, file_response
from laplan.documents import services as documents
from laplan.hkt.model import Purpose
from laplan.operations.locks.services import confirm_plan_locks
from laplan.plans.calculation import comparison
from laplan.plans.calculation.proposal import Proposal, propose
from laplan.plans.models import Plan, PlanType, Series, State
from laplan.plans.network.route_wording import prefer_revision
from laplan.plans.search import search
from laplan.plans.services import (
    acceptance,
    approval,
    coordinator,
    copying,
    deviations,
    planning,
    switching,
    testing,
)
from laplan.plans.workflow import PERMITS, PLANNERS, Action


def plan_action(action: Action, body: type[Body] = Body, answer: Any = PlanSerializer, **more: Any) -> Any:
    return call("post", roles=PERMITS[action].roles, body=body, answer=answer, **more)


class PlanFilter(FilterSet):
    state = AnyOfFilter(choices=State)
    type = AnyOfFilter(choices=PlanType)
    purpose = AnyOfFilter(choices=Purpose)
    q = TextFilter(
        method="matching", max_length=200, help_text="Part of a number or cause, or a relay group."
    )
    number = TextFilter()
    year = WholeFilter()
    condition = WholeFilter("parts__condition")
    line = TextFilter("parts__condition__line", distinct=True)
    relay_group = TextFilter("groups__relay_group")
    relay_house = TextFilter("groups__relay_house", distinct=True)
    since = MomentFilter("created_at", "gte", help_text="Made at or after this time.")
    until = MomentFilter("created_at", "lt", help_text="Made before this time.")

    def matching(self, plans: QuerySet[Plan], name: str, words: str) -> QuerySet[Plan]:
        return plans.filter(pk__in=search(words=words).values("pk"))


class Plans(AttachmentCalls, Listing):
    """Plans, newest first."""

    queryset = Plan.objects.select_related("created_by", "replaced_by")
    serializer_class = answers.PlanSummarySerializer
    filterset_class = PlanFilter

    @call("get", answer=PlanSerializer)
    def retrieve(self, plan: Plan) -> Plan:
        """The whole plan."""
        return plan

    @call("post", roles=PLANNERS, body=bodies.NewOrder, answer=PlanSerializer, status=201)
    def create(self, conditions: Any = (), ahead: bool = False, **lifting: Any) -> Plan:
        """Make a draft that establishes or lifts. It takes in every connected condition in force."""
        if conditions:
            return planning.create_plan(
                actor=self.user, conditions=bodies.new_conditions(conditions), ahead=ahead
            )
        return planning.create_lifting(actor=self.user, **lifting)

    @call("post", roles=PLANNERS, body=bodies.Order, answer=answers.PreviewSerializer, detail=False)
    def preview(self, conditions: Any = (), **lifting: Any) -> Proposal:
        """What such a plan would do now. Nothing is stored."""
        if conditions:
            return planning.preview(conditions=bodies.new_conditions(conditions))
        return propose(planning.lifting_order(**lifting))

    @call(
        "post",
        roles=PLANNERS,
        body=bodies.Conditions,
        answer=[answers.OptionSerializer],
        detail=False,
    )
    def compare(self, conditions: Any) -> Sequence[comparison.Option]:
        """The conditions as type A, B and C in turn. Nothing is stored."""
        return comparison.compare(bodies.new_conditions(conditions))

    @call("post", roles=PLANNERS, body=bodies.Copying, answer=PlanSerializer, status=201)
    def copy(self, plan: Plan, starts: Any, ends: Any = None, **body: Any) -> Plan:
        """Make a draft with the same La, changes by hand and attachments, for another period."""
        asked = [replace(each, starts=starts, ends=ends) for each in copying.copied(copying.originals(plan))]
        return copying.copy_plan(actor=self.user, plan=plan, conditions=asked, **body)

    @call("post", roles=PLANNERS, body=bodies.Repeating, answer=SeriesSerializer, status=201)
    def repeat(self, plan: Plan, **body: Any) -> Series:
        """Make a series, with a copy for each night. On its own night, if that is named, it is the plan."""
        asked = copying.copied(copying.originals(plan))
        return copying.create_series(actor=self.user, repeats=plan, conditions=asked, **body)

    @plan_action(Action.EDIT, bodies.SeenOrder)
    def edit(self, plan: Plan, conditions: Any = (), **lifting: Any) -> Plan:
        """Give the plan other conditions to add or lift. It is a draft again.

        A lifting keeps its `restore` and `not_before` where they are left out.
        """
        asked = bodies.new_conditions(conditions)
        return planning.edit_plan(actor=self.user, plan=plan, conditions=asked, **lifting)

    @plan_action(Action.RECALCULATE, Seen)
    def recalculate(self, plan: Plan, **body: Any) -> Plan:
        """Calculate again from how things stand now. It is a draft again."""
        return planning.recalculate(actor=self.user, plan=plan, **body)

    @plan_action(Action.SET_BY_HAND, bodies.ByHand)
    def set_by_hand(self, plan: Plan, **body: Any) -> Plan:
        """Set a group otherwise than calculated, where the independent check allows."""
        return planning.set_by_hand(actor=self.user, plan=plan, **body)

    @plan_action(Action.CANCEL, bodies.SeenGrounds)
    def cancel(self, plan: Plan, **body: Any) -> Plan:
        """Cancel a plan before its first switch."""
        return planning.cancel(actor=self.user, plan=plan, **body)

    @plan_action(Action.SIGN, bodies.PlanSigning)
    def sign(self, plan: Plan, **body: Any) -> Plan:
        """Sign the draft. The words that are signed are in the plan's `statements`."""
        return approval.sign(actor=self.user, plan=plan, **body)

    @plan_action(Action.VALIDATE, bodies.Signing)
    def validate(self, plan: Plan, **body: Any) -> Plan:
        """Validate a type B or C plan. It takes an approval for the type, and no part in making the plan."""
        return approval.validate(actor=self.user, plan=plan, **body)

    @plan_action(Action.REJECT, bodies.Rejection)
    def reject(self, plan: Plan, remarks: Any = (), **body: Any) -> Plan:
        """Send the plan back to draft, with any remarks at lines of its calculation."""
        at_lines = [(each["working"], each["text"]) for each in remarks]
        return approval.reject(actor=self.user, plan=plan, remarks=at_lines, **body)

    @call("post", roles=PLANNERS, body=bodies.Telling, answer=PlanSerializer)
    def tell_coordinator(self, plan: Plan, **body: Any) -> Plan:
        """Record having told the fault coordinator of the signed plan. It issues an edition."""
        return coordinator.tell_coordinator(actor=self.user, plan=plan, **body)

    @plan_action(Action.CONFIRM_LOCKS, bodies.LockConfirmation)
    def confirm_locks(self, plan: Plan, **body: Any) -> Plan:
        """Confirm that the points which the plan counts on are locked. Register each lock first."""
        return confirm_plan_locks(actor=self.user, plan=plan, **body)

    @plan_action(Action.FOUND, bodies.Found, answers.TargetSerializer)
    def found(self, plan: Plan, relay_group: str, found: str) -> dict[str, object]:
        """Report how a group stands, and learn what to turn it to. The first report begins the plan."""
        on_group = answers.deviations().filter(plan=plan, relay_group=relay_group)
        last = on_group.values_list("pk", flat=True).last() or 0
        row = switching.report_found(actor=self.user, plan=plan, relay_group=relay_group, found=found)
        deviation = on_group.filter(pk__gt=last, reported_by=self.user).first()
        return {
            "relay_group": relay_group,
            "found": row.found,
            "set": row.target,
            "message": deviation.message if deviation else None,
            "deviation": deviation,
        }

    @plan_action(Action.SWITCH, bodies.Switch)
    def switch(self, plan: Plan, **body: Any) -> Plan:
        """Report a group as turned, labelled and logged."""
        return switching.report_switched(actor=self.user, plan=plan, position=body.pop("set"), **body)

    @plan_action(Action.SIGN_SWITCHING, bodies.SwitchingSigning)
    def sign_switching(self, plan: Plan, **body: Any) -> Plan:
        """Sign that every group is done."""
        return switching.sign_switching(actor=self.user, plan=plan, **body)

    @plan_action(Action.NOTE_DEVIATIONS, bodies.Noting)
    def note_deviations(self, plan: Plan, **body: Any) -> Plan:
        """Note every deviation on the plan."""
        return deviations.note_deviations(actor=self.user, plan=plan, **body)

    @plan_action(Action.READINGS, bodies.Readings)
    def readings(self, plan: Plan, **body: Any) -> Plan:
        """Enter one run along a route, also on an accepted plan that holds La in force.

        A route that fails also gives 200, and a plan under way goes back to switching.
        """
        testing.record_readings(actor=self.user, plan=plan, **body)
        return plan

    @plan_action(Action.SIGN_COPY, bodies.CopySigning)
    def sign_copy(self, plan: Plan, **body: Any) -> Plan:
        """Sign the type C copy that stays in a relay house."""
        return testing.sign_copy(actor=self.user, plan=plan, **body)

    @plan_action(Action.ACCEPT, bodies.Accepting)
    def accept(self, plan: Plan, **body: Any) -> Plan:
        """Accept the plan. Every route must have passed, and every deviation be noted."""
        return acceptance.accept(actor=self.user, plan=plan, **body)

    @plan_action(Action.FOLLOW_UP, Seen, status=201)
    def follow_up(self, plan: Plan, **body: Any) -> Plan:
        """Make a new draft that takes this plan's conditions over, from the switches as they stand."""
        return planning.create_follow_up(actor=self.user, plan=plan, **body)

    @plan_action(Action.RECEIVE)
    def receive(self, plan: Plan) -> Plan:
        """Confirm having been handed an accepted lifting."""
        return acceptance.receive_lifting(actor=self.user, plan=plan)

    @call("get", answer=[parts.WorkingSerializer])
    def workings(self, plan: Plan) -> object:
        """The calculation, a line for each step of each route."""
        prefer_revision(plan.content["revision"]["number"])
        return [{**each, "number": n} for n, each in enumerate(plan.content["workings"], 1)]

    @call("get", answer=PDF)
    def pdf(self, plan: Plan) -> HttpResponse:
        """The newest sealed PDF. A draft's is marked as such."""
        pdf = documents.newest_pdf(plan)
        return file_response(pdf.content, PDF, pdf.filename)

    @call("get", answer=[parts.EditionSerializer])
    def editions(self, plan: Plan) -> object:
        """The sealed editions, oldest first. Each signature issues one."""
        return plan.editions.values("number", "version__number", "issued_at")

    @call("get", answer=PDF, path="editions/<int:number>/pdf")
    def edition_pdf(self, plan: Plan, number: int) -> HttpResponse:
        """One edition's PDF, always the same byte for byte."""
        pdf = documents.edition_pdf(get_object_or_404(plan.editions, number=number))
        return file_response(pdf.content, PDF, pdf.filename)
