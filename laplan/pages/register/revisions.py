"""The list of revisions, and a draft's review with what can be done to it."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from laplan.accounts.models import Role
from laplan.errors import Changed, ServiceError
from laplan.pages.common import (
    Request,
    SignatureForm,
    current_revision,
    errors_on,
    paginate,
    render_form,
    role_required,
)
from laplan.pages.once import makes_something
from laplan.pages.register import changes
from laplan.pages.register.source import Source, row_or_404
from laplan.plans.network.route_wording import prefer_revision
from laplan.plans.unseen import MOVES
from laplan.register import drafts, editing, problems, publishing
from laplan.register.blind_spots import BLIND_SPOTS
from laplan.register.models import Draft
from laplan.register.review import HARMLESS, Review
from laplan.register.roles import APPROVERS, DRAFTERS
from laplan.register.uploads import UPLOADS
from stations.models import Revision

DESPITE_NEWER = _("I have read the difference from the newer revision, and the draft is to take its place.")


class TrainingForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput, max_length=200)
    despite_newer = forms.BooleanField(label=DESPITE_NEWER, required=False)


class ApprovalForm(SignatureForm):
    braking_source = forms.CharField(
        label=_("Source of the braking table"),
        max_length=200,
        help_text=_("The document, its edition and its date. It is printed on each type B and C plan."),
    )
    despite_newer = forms.BooleanField(label=DESPITE_NEWER, required=False)
    despite_training = forms.BooleanField(
        label=_("The La made on training data stay in force, and the fault coordinator is alerted to each."),
        required=False,
    )


@require_safe
def revisions(request: Request) -> HttpResponse:
    published = Revision.objects.exclude(number=None).select_related("approved_by", "created_by")
    may_draft = request.user.has_role(*DRAFTERS)
    context = {
        "tab": "revisions",
        "page": paginate(request, published.order_by("-number").prefetch_related("made_up"), per_page=20),
        "current": current_revision(request),
        "drafts": drafts.OPEN_DRAFTS.prefetch_related("makers", "revision__made_up"),
        "uploads": UPLOADS.exclude(state="done").select_related("created_by")[:5] if may_draft else (),
        "may_draft": may_draft,
        "may_review": request.user.has_role(*DRAFTERS, *APPROVERS),
        "is_coordinator": request.user.has_role(Role.COORDINATOR),
    }
    return render(request, "register/revisions.html", context)


def _draft_or_404(pk: int) -> Draft:
    return get_object_or_404(Draft.objects.select_related("revision__based_on"), pk=pk)


@require_safe
@role_required(*DRAFTERS, *APPROVERS)
def draft(request: Request, pk: int) -> HttpResponse:
    return _review_page(request, pk)


def _review_page(request: Request, pk: int, refused: forms.Form | None = None) -> HttpResponse:
    draft = _draft_or_404(pk)
    if not draft.revision.is_draft:
        messages.info(
            request, _("The draft has been published as revision %(number)s.") % {"number": draft.revision}
        )
        return redirect(f"{reverse('register:index')}?revision={draft.revision.number}")
    prefer_revision(draft.revision)
    review, may_draft = Review(draft), request.user.has_role(*DRAFTERS)
    context: dict[str, Any] = {
        "source": Source(draft.revision, draft, is_current=False, may_edit=may_draft),
        "tab": "draft",
        "draft": draft,
        "review": review,
        "harmless": HARMLESS,
        "harmed": sum(effect.outcome not in HARMLESS for effect in review.conditions + review.plans),
        "tables": changes.tables_of(review.difference.values(), review.old_railway, review.railway),
        "pictures": changes.pictures_of(review),
        "warnings": problems.restored(review.warnings),
        "faults": problems.restored(review.errors),
        "errors": problems.restored(draft.errors),
        "is_demo": settings.DEMO,
        "form": refused,
    }
    try:
        publishing.require_real_data(draft)
        publishing.require_second_person(request.user, draft)
        context["approval"] = _on_this_page(ApprovalForm, review, refused)
    except ServiceError as refusal:
        context["barred"] = "" if refusal.code == "wrong_role" else refusal.message
    if may_draft and review.may_be_training:
        context["training"] = _on_this_page(TrainingForm, review, refused)
    published = Q(action__in=("revision_published", "revision_approved"))
    return render_form(request, "register/draft.html", context, drafts.edits_of(draft) | published | MOVES)


def _on_this_page(kind: type[forms.Form], review: Review, refused: forms.Form | None) -> forms.Form:
    """On the digest of what the page now shows. A tick given for something else is taken off."""
    if not isinstance(refused, kind):
        initial = {"digest": review.digest, "braking_source": review.revision.braking_source}
        return kind(initial=initial, auto_id=f"{kind.__name__}_%s")
    typed = {name: refused.data.get(name, "") for name in refused.fields}
    if typed["digest"] != review.digest:
        typed |= {"digest": review.digest, "despite_newer": "", "despite_training": ""}
    refused.data = typed
    return refused


@require_POST
@role_required(*APPROVERS)
def approve(request: Request, pk: int) -> HttpResponse:
    draft, form = _draft_or_404(pk), ApprovalForm(request.POST)
    form.fields["braking_source"].required = draft.revision.has_braking
    publishing.require_real_data(draft)
    if form.is_valid():
        with errors_on(form):
            revision = publishing.approve(actor=request.user, draft=draft, **form.cleaned_data)
            done = _("Revision %(number)s is approved for operation, and is now in use.")
            messages.success(request, done % {"number": revision.number})
            return redirect("register:revisions")
    return _review_page(request, pk, form)


@require_POST
@role_required(*DRAFTERS)
def publish(request: Request, pk: int) -> HttpResponse:
    draft, form = _draft_or_404(pk), TrainingForm(request.POST)
    if form.is_valid():
        with errors_on(form):
            revision = publishing.publish_for_training(actor=request.user, draft=draft, **form.cleaned_data)
            done = _("Revision %(number)s is published for training, and is now in use.")
            messages.success(request, done % {"number": revision.number})
            return redirect("register:revisions")
    return _review_page(request, pk, form)


@require_POST
def discard(request: Request, pk: int) -> HttpResponse:
    button = forms.Form(request.POST)
    with errors_on(button, only=Changed):
        drafts.discard(actor=request.user, draft=_draft_or_404(pk), seen_event=request.seen_event)
        messages.success(request, _("The draft is discarded."))
        return redirect("register:revisions")
    return _review_page(request, pk, button)


@require_POST
def drop_unfinished(request: Request, pk: int) -> HttpResponse:
    button = forms.Form(request.POST)
    with errors_on(button, only=Changed):
        editing.drop_unfinished(actor=request.user, draft=_draft_or_404(pk), seen_event=request.seen_event)
        return redirect("register:draft", pk)
    return _review_page(request, pk, button)


@require_POST
@makes_something
def copy(request: Request, number: int) -> HttpResponse:
    revision = get_object_or_404(Revision, number=number)
    return redirect("register:draft", drafts.draft_from(actor=request.user, revision=revision).pk)


@require_safe
@role_required(*DRAFTERS, *APPROVERS)
def difference(request: Request, pk: int, name: str) -> HttpResponse:
    """All of one table's difference, where the review shows its first rows. Or those for one `?slip=`."""
    draft = get_object_or_404(drafts.OPEN_DRAFTS, pk=pk)
    review, spot = Review(draft), None
    found = row_or_404(review.difference, name)
    if "slip" in request.GET:
        spot = row_or_404({each.code: each for each in BLIND_SPOTS}, request.GET["slip"])
        found = row_or_404({each.table.name: each for each in spot.within(review.difference)}, name)
    page = paginate(request, changes.lines_of(found), per_page=200)
    context = {
        "source": Source(draft.revision, draft, is_current=False, may_edit=False),
        "table": found.table,
        "page": page,
        "lines": [
            changes.cells_of(found.table, old, new, review.old_railway, review.railway) for old, new in page
        ],
        "spot": spot,
    }
    return render(request, "register/difference.html", context)
