"""Making a draft the revision that plans are calculated on."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.confirming import proof_of_signature, signing_as
from laplan.accounts.models import User
from laplan.accounts.proofs import REVISION
from laplan.errors import Conflict, Forbidden
from laplan.plans import notices
from laplan.plans.inputs import clean_text
from laplan.plans.models import AlertKind, NotificationKind, Plan
from laplan.plans.network.current import railway_of
from laplan.plans.record import ledger
from laplan.plans.services.revisions import take_in_revision
from laplan.plans.texts import text
from laplan.plans.versions.editions import person
from laplan.plans.workflow import require_role
from laplan.register.checking import checked
from laplan.register.drafts import new_draft, still_open
from laplan.register.models import Draft
from laplan.register.review import Outcome, Review
from laplan.register.roles import APPROVERS, DRAFTERS
from stations import revisions
from stations.dataset import Dataset
from stations.models import Revision
from stations.problems import Problem


def require_second_person(actor: User, draft: Draft) -> None:
    require_role(actor, *APPROVERS)
    if draft.makers.filter(pk=actor.pk).exists():
        raise Forbidden(
            "own_draft", _("You imported or edited part of this draft, so someone else must approve it.")
        )


def require_real_data(draft: Draft) -> None:
    if draft.revision.made_up.exists():
        raise Conflict(
            "made_up", _("This network holds made-up data, and can never be approved for operation.")
        )


def approve(
    *,
    actor: User,
    draft: Draft,
    digest: str,
    password: str,
    braking_source: str = "",
    despite_newer: bool = False,
    despite_training: bool = False,
) -> Revision:
    """Publish for operation. `digest` is that of the `Review` that the approver was shown."""
    require_second_person(actor, draft)
    draft = still_open(draft)
    require_real_data(draft)
    unnamed = _("Name the source of the braking table before approving it for operation.")
    source = clean_text(
        braking_source, "braking_source", missing=unnamed if draft.revision.has_braking else None
    )
    with signing_as(actor, password):
        checked(railway_of(draft.revision))
        with ledger.writing():
            review = _as_shown(draft, digest, despite_newer)
            require_second_person(actor, review.draft)
            if review.training_plans and not despite_training:
                message = _(
                    "La made on training data are in force. Lift them first, or confirm that they stay."
                )
                raise Conflict("training_la", message, field="despite_training")
            revision = _publish(review, actor, approved_source=source)
            for plan in review.training_plans:
                _alert_to_training_plan(plan, actor)
    return revision


def publish_for_training(*, actor: User, draft: Draft, digest: str, despite_newer: bool = False) -> Revision:
    """It needs no second person, since every page and plan is then marked as training."""
    require_role(actor, *DRAFTERS)
    checked(railway_of(still_open(draft).revision))
    with ledger.writing():
        return _publish(_as_shown(draft, digest, despite_newer), actor)


@transaction.atomic
def load_network(
    *,
    actor: User | None,
    dataset: Dataset,
    warnings: tuple[Problem, ...],
    note: str = "",
    braking_source: str = "",
    as_draft: bool = False,
) -> Review:
    """Store a checked network and, where allowed, publish it for training. A refusal stores nothing."""
    if actor:
        require_role(actor, *DRAFTERS)
    draft = new_draft(
        actor=actor,
        dataset=dataset,
        warnings=warnings,
        note=clean_text(note, "note"),
        braking_source=clean_text(braking_source, "braking_source"),
    )
    if not as_draft:
        checked(railway_of(draft.revision))
    with ledger.writing():
        review = Review(draft)
        if review.may_be_training and not review.outdated and not as_draft:
            _publish(review, actor)
    return review


def _as_shown(draft: Draft, digest: str, despite_newer: bool) -> Review:
    review = Review(still_open(draft))
    if review.digest != digest:
        raise Conflict(
            "old_digest",
            _("The draft or its effects have changed since they were shown to you. Read them again."),
        )
    if review.outdated and not despite_newer:
        message = _(
            "Revision %(number)s was published after this draft was begun. "
            "Read the difference from it, and confirm that the draft is to take its place."
        )
        raise Conflict("outdated", message % {"number": review.current}, field="despite_newer")
    return review


def _publish(review: Review, actor: User | None, approved_source: str | None = None) -> Revision:
    """For operation if there is an `approved_source`, even an empty one. Recorded positions are kept."""
    operational, current, draft = approved_source is not None, review.current, review.draft
    if not operational and not review.may_be_training:
        message = _(
            "Revision %(number)s is approved for operation, so a training revision cannot take its place. "
            "A second person must approve the draft."
        )
        raise Conflict("operational", message % {"number": current})
    if review.obstacles:
        raise review.obstacles[0]
    shown = review.digest
    proved = proof_of_signature(actor, REVISION, shown) if actor and operational else {}
    revision = revisions.publish(
        revision=review.revision,
        operational=operational,
        approved_by=actor if operational else None,
        braking_source=approved_source,
    )
    ledger.record(
        actor=actor,
        action="revision_approved" if operational else "revision_published",
        subject=str(revision.number),
        before={"revision": current.number, "operational": current.operational} if current else {},
        after={
            "revision": revision.number,
            "operational": operational,
            "braking_source": revision.braking_source,
            "draft": draft.pk,
            "data": draft.data_digest,
            "shown": shown,
            "makers": sorted(draft.makers.values_list("username", flat=True)),
            "approver": person(actor) if actor and operational else None,
            **proved,
        },
    )
    take_in_revision(actor=actor, previous=review.old_railway.network if review.old_railway else None)
    _tell_planners(review)
    return revision


def _tell_planners(review: Review) -> None:
    """Otherwise the first to learn that a plan is out of date might be the technician in the relay house."""
    for effect in review.plans:
        plan = effect.subject
        assert isinstance(plan, Plan)
        from_training = review.revision.operational and not plan.content["revision"]["operational"]
        if effect.outcome == Outcome.OLD_DATA:
            template = gettext_noop("Revision %(revision)s changes the data of groups on plan %(number)s.")
        elif not plan.begun_at and (from_training or effect.outcome != Outcome.UNCHANGED):
            template = gettext_noop("Plan %(number)s must be recalculated on revision %(revision)s.")
        else:
            continue
        words = text(template, number=plan.number, revision=str(review.revision))
        notices.notify(notices.holders_of(plan), NotificationKind.CHANGED, words, plan=plan)


def _alert_to_training_plan(plan: Plan, actor: User) -> None:
    """Laplan cannot know whether real switches were turned by it, so the coordinator must find out."""
    template = gettext_noop(
        "Plan %(number)s was made on training data, and Laplan is now in operation. If its La is an "
        "exercise, lift it. If it is real, make a follow-up plan, so that its groups are tested."
    )
    notices.raise_alert(AlertKind.TRAINING, text(template, number=plan.number), actor=actor, plan=plan)
