"""Download a plan's PDFs, and check one that somebody holds."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from laplan.documents.services import Pdf, edition_pdf, newest_pdf
from laplan.documents.verification import MAX_BYTES, verify_pdf
from laplan.pages.common import Request, errors_on, posted, render_form
from laplan.plans.models import Edition, Plan


class PdfForm(forms.Form):
    file = forms.FileField(label=_("PDF file"), widget=forms.FileInput({"accept": ".pdf,application/pdf"}))


@require_safe
def newest(request: Request, pk: int) -> HttpResponse:
    return pdf_response(newest_pdf(get_object_or_404(Plan, pk=pk)))


@require_safe
def edition(request: Request, pk: int, number: int) -> HttpResponse:
    plan = get_object_or_404(Plan, pk=pk)
    return pdf_response(edition_pdf(get_object_or_404(Edition, plan=plan, number=number)))


def verify(request: Request) -> HttpResponse:
    form, verdict = PdfForm(posted(request), request.FILES or None), None
    if form.is_valid():
        with errors_on(form):
            # One byte over the limit is enough to be refused.
            verdict = verify_pdf(form.cleaned_data["file"].read(MAX_BYTES + 1))
    return render_form(request, "documents/verify.html", {"form": form, "verdict": verdict})


def pdf_response(pdf: Pdf) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=False, filename=pdf.filename)
    return HttpResponse(pdf.content, "application/pdf", headers={"Content-Disposition": disposition})
