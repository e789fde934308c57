"""The register of locked points, their inspection, and a plan's locks."""

from django.conf import settings
from django.contrib import messages
from django.forms import Form
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from laplan.accounts.models import Role
from laplan.errors import Changed
from laplan.hkt.km import format_km
from laplan.operations.locks import inspections, services
from laplan.operations.locks.concerns import failed_locks
from laplan.operations.locks.restriction import Restriction, restriction_for
from laplan.operations.locks.table import Case
from laplan.operations.models import Inspection, MissingDrive
from laplan.pages.common import (
    Request,
    current_revision,
    errors_on,
    paginate,
    posted,
    render_form,
    role_required,
)
from laplan.pages.locks.forms import ConfirmationForm, InspectionForm, LockForm, PointsForm, checklist_of
from laplan.pages.once import makes_something
from laplan.plans.models import Plan, PointLock
from laplan.plans.network.current import current_railway, railway_of
from laplan.plans.selectors import conditions_counting_on, unconfirmed_locks
from laplan.plans.workflow import PLANNERS, Action, require

CASES = dict(Case.choices)


@require_safe
def listing(request: Request) -> HttpResponse:
    released, revision = "released" in request.GET, current_revision(request)
    locks = PointLock.objects.filter(released_at__isnull=not released)
    page = paginate(request, locks.order_by("-released_at" if released else "points"))
    due = {each.lock.pk: each for each in inspections.schedule(timezone.now())}
    railway = railway_of(revision) if revision else None
    stations = {n: railway.station_names[row.station] for n, row in railway.points.items()} if railway else {}
    context = {
        "page": page,
        "rows": [(lock, stations.get(lock.points), CASES.get(lock.case), due.get(lock.pk)) for lock in page],
        "overdue": [each for each in due.values() if each.overdue],
        "failed": failed_locks([each.lock for each in due.values()]),
        "released": released,
        "may_keep": request.user.has_role(*services.KEEPERS),
    }
    return render(request, "locks/list.html", context)


@role_required(*services.KEEPERS)
def new(request: Request) -> HttpResponse:
    """First the points, since their number of drives follows from them."""
    railway, form = current_railway(), None
    picker = PointsForm(request.GET if "points" in request.GET else None, railway=railway)
    if picker.is_valid():
        points = picker.cleaned_data["points"]
        form = LockForm(posted(request), railway=railway, points=points, initial=_own_name(request))
        if form.is_valid():
            with errors_on(form):
                lock = services.register_lock(actor=request.user, **form.details())
                messages.success(request, _("The lock is registered."))
                return redirect("locks:detail", lock.pk)
    context = {"picker": picker, "form": form, "has_points": bool(railway.network.points)}
    return render_form(request, "locks/new.html", context)


def _own_name(request: Request) -> dict[str, str]:
    roles = (Role.STATION_MASTER, Role.TECHNICIAN)
    return {role.value: request.user.name for role in roles if request.user.has_role(role)}


@require_safe
def checklist(request: Request) -> HttpResponse:
    """For the form, while it is filled in."""
    prefix = request.GET.get("prefix", "")
    shown = checklist_of(request.GET.get(f"{prefix}case"), request.GET.get(f"{prefix}drives"))
    return render(request, "locks/checklist.html", {"checklist": shown})


@makes_something
def detail(request: Request, pk: int) -> HttpResponse:
    """A post records an inspection."""
    lock = get_object_or_404(PointLock, pk=pk)
    form = _inspection_form(request, lock, posted(request))
    if form.is_valid():
        with errors_on(form):
            inspection = inspections.record_inspection(
                actor=request.user, lock=lock, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("The inspection is recorded."))
            return redirect("locks:report", inspection.pk)
    return _lock_page(request, lock, form)


def _inspection_form(request: Request, lock: PointLock, data: QueryDict | None) -> InspectionForm:
    recipient = MissingDrive.objects.filter(lock=lock).values_list("owner_email", flat=True).first()
    return InspectionForm(data, initial={"inspected_by": request.user.name, "recipient": recipient})


def _lock_page(
    request: Request, lock: PointLock, form: InspectionForm, button: Form | None = None
) -> HttpResponse:
    railway, missing = current_railway(), MissingDrive.objects.filter(lock=lock).first()
    row = railway.points.get(lock.points)
    restriction = restriction_for(missing, railway) if missing and not lock.released_at else None
    context = {
        "lock": lock,
        "row": row,
        "station": row and railway.station_names[row.station],
        "case": CASES.get(lock.case),
        "checklist": checklist_of(lock.case, lock.drives, lock.key_holders),
        "missing": missing,
        "failed": not lock.released_at and failed_locks([lock]),
        "restriction": restriction,
        "new_la": restriction and request.user.has_role(*PLANNERS) and _new_la(lock, restriction),
        "due": next((each for each in inspections.schedule(timezone.now()) if each.lock == lock), None),
        "inspections": lock.inspections.all(),
        "counting": conditions_counting_on(lock).select_related("holder"),
        "form": form,
        "button": button,
        "may_keep": request.user.has_role(*services.KEEPERS) and not lock.released_at,
        "email_enabled": settings.EMAIL_ENABLED,
    }
    return render_form(request, "locks/detail.html", context)


def _new_la(lock: PointLock, la: Restriction) -> str:
    values = {"speed": str(la.speed), "cause": la.cause, "lock": f"{lock.points}:{lock.position}"}
    if la.from_m is not None and la.to_m is not None:
        values |= {"line": la.line, "track": la.track}
        values |= {"from_km": format_km(la.from_m), "to_km": format_km(la.to_m)}
    return f"{reverse('plans:new')}?{urlencode(values)}"


@require_POST
@role_required(*services.KEEPERS)
def release(request: Request, pk: int) -> HttpResponse:
    lock, button = get_object_or_404(PointLock, pk=pk), Form(request.POST)
    with errors_on(button, only=Changed):
        services.release_lock(actor=request.user, lock=lock, seen_event=request.seen_event)
        messages.success(request, _("The lock is released."))
        return redirect("locks:detail", pk)
    return _lock_page(request, lock, _inspection_form(request, lock, None), button)


@require_safe
def report(request: Request, pk: int) -> HttpResponse:
    inspection = get_object_or_404(Inspection.objects.select_related("lock", "recorded_by"), pk=pk)
    context = {
        "inspection": inspection,
        "title": inspections.report_title(inspection),
        "lines": inspections.report_lines(inspection),
        "email_enabled": settings.EMAIL_ENABLED,
    }
    return render(request, "locks/report.html", context)


@role_required(Role.STATION_MASTER)
def confirm(request: Request, pk: int) -> HttpResponse:
    """Register the locks that are missing and confirm them all, in one visit."""
    plan = get_object_or_404(Plan, pk=pk)
    wanted = unconfirmed_locks(plan)
    if not wanted:
        messages.info(request, _("The plan has no locked points left to confirm."))
        return redirect("plans:detail", pk)
    require(request.user, plan, Action.CONFIRM_LOCKS)
    locks = {each.points: each for each in PointLock.objects.filter(points__in=wanted, released_at=None)}
    railway, initial = current_railway(), _own_name(request)
    forms = {
        points: LockForm(
            posted(request), railway=railway, points=points, position=side, prefix=f"lock{n}", initial=initial
        )
        for n, (points, side) in enumerate(wanted.items())
        if points not in locks
    }
    form = ConfirmationForm(posted(request), initial={"digest": plan.digest})
    if all(each.is_valid() for each in (form, *forms.values())):
        with errors_on(form):
            new = [each.details() for each in forms.values()]
            services.confirm_plan_locks(actor=request.user, plan=plan, new=new, **form.cleaned_data)
            messages.success(request, _("The locked points are confirmed."))
            return redirect("plans:detail", pk)
    if form.errors:
        form.data = request.POST.dict() | {"digest": plan.digest}
    rows = [
        {
            "points": points,
            "side": _(side),
            "form": forms.get(points),
            "lock": locks.get(points),
            "fits": points not in locks or locks[points].holds(side),
        }
        for points, side in wanted.items()
    ]
    context = {"plan": plan, "form": form, "rows": rows, "blocked": not all(row["fits"] for row in rows)}
    return render_form(request, "locks/confirm.html", context | {f.prefix or "": f for f in forms.values()})
