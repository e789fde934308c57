"""Attach a file to a draft, take it off, and download it."""

from io import BytesIO

from django import forms
from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from laplan.pages.common import Request, errors_on, plan_or_404, posted, role_required
from laplan.pages.plans.detail import detail
from laplan.pages.templatetags.attachments import AttachmentForm
from laplan.plans.services import attachments
from laplan.plans.workflow import PLANNERS


@role_required(*PLANNERS)
def attach(request: Request, pk: int) -> HttpResponse:
    form = AttachmentForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_on(form):
            file = form.cleaned_data["file"]
            attachments.attach(actor=request.user, plan=plan_or_404(pk), name=file.name, content=file.read())
            messages.success(request, _("%(name)s is attached.") % {"name": file.name})
            return redirect("plans:detail", pk)
    return detail(request, pk, form) if form.is_bound else redirect("plans:detail", pk)


@role_required(*PLANNERS)
def detach(request: Request, pk: int, number: int) -> HttpResponse:
    form = forms.Form(posted(request))
    if form.is_valid():
        with errors_on(form):
            attachments.detach(actor=request.user, plan=plan_or_404(pk), attachment=number)
            messages.success(request, _("The file is taken off the plan."))
            return redirect("plans:detail", pk)
    return detail(request, pk, form) if form.is_bound else redirect("plans:detail", pk)


@require_safe
def download(request: Request, pk: int, number: int) -> FileResponse:
    file = attachments.file_of(plan_or_404(pk), number)
    if file is None:
        raise Http404
    return FileResponse(
        BytesIO(file.content), as_attachment=True, filename=file.name, content_type=file.media_type
    )
