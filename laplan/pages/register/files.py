"""Files in and out: the upload with its progress, the export and the template."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from laplan.pages.common import Request, errors_on, paginate, posted, render_form, role_required
from laplan.pages.register.source import Source, with_source
from laplan.register import exports, problems
from laplan.register.models import Upload
from laplan.register.roles import DRAFTERS
from laplan.register.uploads import converted_workbook, has_workbook, start_upload, upload_status
from stations import limits
from stations.convert.braking import BRAKING_SOURCE

SLOW_SECONDS = 15


class SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadForm(forms.Form):
    files = forms.Field(  # type: ignore[assignment]
        label=_("Files"),
        widget=SeveralFiles({"accept": ".xlsx,.xlsm,.ods,.zip,.csv,.tsv,.txt,.railml,.xml,.json"}),
        help_text=_("One workbook (.xlsx, .ods), zip, railML or RailJSON file, or all the CSV files."),
        error_messages={"required": _("Choose a workbook, a zip or the CSV files.")},
    )
    note = forms.CharField(label=_("What is new?"), required=False, max_length=200)
    braking_source = forms.CharField(
        label=_("Source of the braking table"),
        required=False,
        max_length=200,
        help_text=_("The document, its edition and its date. The approver confirms it."),
    )
    training = forms.BooleanField(
        label=_("Make up what railML or RailJSON lacks, for training"),
        required=False,
        help_text=_("Relay groups, speeds, braking and missing gradients. It can never be approved."),
    )


@role_required(*DRAFTERS)
def upload(request: Request) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES if request.method == "POST" else None)
    if form.is_valid():
        typed = form.cleaned_data
        files = [(file.name, file.read()) for file in typed.pop("files")]
        with errors_on(form):
            return redirect("register:import", start_upload(actor=request.user, files=files, **typed).pk)
    context = {"form": form, "megabytes": limits.FILE_BYTES // limits.MEGABYTE, "tab": "revisions"}
    return render_form(request, "register/upload.html", context)


@require_safe
@role_required(*DRAFTERS)
def progress(request: Request, pk: int) -> HttpResponse:
    try:
        upload = upload_status(pk)
    except Upload.DoesNotExist:
        raise Http404 from None
    if "workbook" in request.GET:
        if (download := converted_workbook(upload)) is None:
            raise Http404
        return _attachment(download)
    if request.htmx and not upload.is_running:
        return HttpResponseClientRefresh()
    if upload.draft_id:
        return redirect("register:draft", upload.draft_id)
    context: dict[str, Any] = {
        "upload": upload,
        "is_slow": (timezone.now() - upload.touched_at).total_seconds() > SLOW_SECONDS,
    }
    if request.htmx:
        return render(request, "register/parts/progress.html", context)
    # The made-up table's source must not be offered for the next file, which may have a real table.
    typed_source = "" if upload.braking_source == BRAKING_SOURCE else upload.braking_source
    context |= {
        "page": paginate(request, problems.restored(upload.errors), per_page=500),
        "warnings": problems.restored(upload.warnings),
        "has_workbook": has_workbook(upload),
        "form": UploadForm(initial={"note": upload.note, "braking_source": typed_source}),
    }
    return render(request, "register/import.html", context)


@require_safe
@with_source
def export(request: Request, source: Source, form: str) -> HttpResponse:
    if form not in exports.FORMS:
        raise Http404
    return _attachment(exports.exported(source.revision, form))


@require_safe
def template(request: Request) -> HttpResponse:
    return _attachment(exports.template())


def _attachment(download: exports.Download) -> HttpResponse:
    disposition = content_disposition_header(True, download.filename) or ""
    return HttpResponse(download.content, download.content_type, headers={"Content-Disposition": disposition})
