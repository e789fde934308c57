"""Save the sheet's readings, and say how it went."""

from django.contrib import messages
from django.utils.translation import ngettext

from laplan.errors import Invalid
from laplan.pages.common import Request, errors_on
from laplan.pages.testing.driver_report import OUTCOMES
from laplan.pages.testing.forms import ReadingsForm, RouteFields
from laplan.plans.models import Event, Outcome, Plan, RouteTest
from laplan.plans.record.event_names import DRIVER_REPORT
from laplan.plans.services import testing
from laplan.plans.services.testing import RouteReadings


def record(request: Request, plan: Plan, form: ReadingsForm) -> list[RouteTest]:
    """What cannot be saved stays on the form, with the reason."""
    reports = Event.objects.filter(action=DRIVER_REPORT, username=request.user.username)
    tests, reported = [], reports.count()
    with errors_on(form):
        tests = _save(request, plan, form)
    if form.errors and reports.count() > reported:
        messages.add_message(request, *OUTCOMES[Outcome.FAILED])
    outcomes = [test.outcome for test in tests]
    if count := outcomes.count(Outcome.PASSED):
        words = ngettext("%(count)s route passed.", "%(count)s routes passed.", count)
        messages.success(request, words % {"count": count})
    if count := outcomes.count(Outcome.INCONCLUSIVE):
        words = ngettext(
            "%(count)s route must be tested again.", "%(count)s routes must be tested again.", count
        )
        messages.warning(request, words % {"count": count})
    return tests


def _save(request: Request, plan: Plan, form: ReadingsForm) -> list[RouteTest]:
    """The service sees every reading first. If it wants whole routes, it is given those alone."""

    def save(entered: list[tuple[RouteFields, RouteReadings]]) -> list[RouteTest]:
        tests = testing.record_runs(
            actor=request.user,
            plan=plan,
            runs=[read for _fields, read in entered],
            round=form.cleaned_data["round"],
            seen_event=request.seen_event,
            same_train=form.cleaned_data["same_train"],
        )
        for fields, _read in entered:
            form.forget(fields)
        return tests

    try:
        return save(form.entered)
    except Invalid:
        if not form.unfinished:
            raise
    for reason in form.unfinished.values():
        form.add_error(None, reason)
    return save([(fields, read) for fields, read in form.entered if fields.key not in form.unfinished])
