"""What a restored backup has lost, as far as later PDFs tell."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from laplan.accounts.models import Role
from laplan.documents.later import take_in_upload
from laplan.documents.verification import MAX_BYTES
from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.documents.views import PdfForm
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record import lost


@role_required(Role.COORDINATOR)
def page(request: Request) -> HttpResponse:
    form = PdfForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_on(form):
            pdf = take_in_upload(actor=request.user, content=form.cleaned_data["file"].read(MAX_BYTES + 1))
            messages.success(request, _("Plan %(number)s is added below.") % {"number": pdf["number"]})
            return redirect("documents:restored")
    loss, recorded = lost.loss(), recorded_positions()
    groups = [(each, recorded.get(each.relay_group, "N-H")) for each in loss.groups] if loss else []
    return render_form(request, "documents/restored.html", {"form": form, "loss": loss, "groups": groups})
