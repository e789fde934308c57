"""Where an outbox delivers. There is one address, since a stored page of any release sends any report."""

from django import forms
from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from laplan.accounts.models import Role
from laplan.errors import Forbidden, Invalid
from laplan.pages.common import Request, role_required
from laplan.pages.field import work
from laplan.pages.field.forms import QueuedForm
from laplan.pages.field.news import news_of
from laplan.pages.fields import JsonField
from laplan.plans.models import Outcome, Plan, ReportOutcome
from laplan.plans.services import queued_readings

MOST_READINGS = 200


class ReadingsReportForm(QueuedForm):
    """One route's indicator readings from the device's queue."""

    plan = forms.ModelChoiceField(Plan.objects.all())
    route = forms.CharField()
    readings = JsonField()
    round = forms.IntegerField(min_value=1, max_value=2**31 - 1)
    read_after = forms.IntegerField(min_value=0, max_value=2**63 - 1)
    too_high = forms.BooleanField(required=False)

    def clean_readings(self) -> dict[str, str]:
        readings = self.cleaned_data["readings"]
        named = isinstance(readings, dict) and all(isinstance(each, str) for each in readings.values())
        if not named or len(readings) > MOST_READINGS:
            raise forms.ValidationError(_("Give one reading for each interval."))
        return dict(readings)


@require_POST
@role_required(Role.TECHNICIAN)
def deliver(request: Request) -> HttpResponse:
    return _readings(request) if request.POST.get("kind") == "readings" else work.report(request)


def _readings(request: Request) -> HttpResponse:
    form = ReadingsReportForm(request.POST)
    if not form.is_valid():
        raise Invalid("invalid_request", " ".join(form.errors.as_text().split()))
    if form.cleaned_data["user"] != request.user.pk:
        raise Forbidden("other_user", _("This report was made by someone else, who must log in to send it."))
    values = {
        name: form.cleaned_data[name] for name in ("key", "plan", "route", "readings", "round", "too_high")
    }
    stored = queued_readings.deliver(
        actor=request.user, seen_event=form.cleaned_data["read_after"], made_at=form.made_at(), **values
    )
    return JsonResponse(
        {
            **news_of(""),
            "outcome": ReportOutcome.APPLIED if stored.outcome else ReportOutcome.STRAY,
            "message": queued_readings.explain(stored),
            "warning": stored.alerted or stored.outcome != Outcome.PASSED,
        }
    )
