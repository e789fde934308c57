"""A series of nights, and one form for each action that is taken on several of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import User
from laplan.errors import Forbidden
from laplan.pages.common import Request, errors_on, posted, render_form
from laplan.pages.fields import password_field
from laplan.pages.plans.forms import TextField
from laplan.pages.plans.overview import Overview
from laplan.plans.models import Plan, Series, SignatureKind
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.series.nights import Night, freshness_of_nights, nights_of, usual_night
from laplan.plans.services import series as services
from laplan.plans.versions.statements import attestation_on, remarks_said, words
from laplan.plans.workflow import PERMITS, Action, allowed_actions, require_role, require_validator


class NightsForm(forms.Form):
    plans = forms.TypedMultipleChoiceField(
        label=_("Nights"), coerce=int, error_messages={"required": _("Choose at least one night.")}
    )

    def __init__(self, data: Any, nights: list[Night]) -> None:
        super().__init__(data, auto_id="series_%s")
        self.fields["plans"].choices = [(each.plan.pk, "") for each in nights]  # type: ignore[attr-defined]

    def given(self, request: Request) -> dict[str, Any]:
        return self.cleaned_data | {"seen_event": request.seen_event}


class GroundsForm(NightsForm):
    reason = TextField(_("Reason"), rows=3)


class SigningForm(NightsForm):
    password = password_field(_("Your password"))

    def given(self, request: Request) -> dict[str, Any]:
        digests = {pk: self.data.get(f"digest-{pk}", "") for pk in self.cleaned_data["plans"]}
        return {"digests": digests, "password": self.cleaned_data["password"]}


@dataclass(frozen=True)
class Step:
    service: Callable[..., Series]
    form: type[NightsForm]
    button: Promise | str
    done: Promise | str
    signs: SignatureKind | None = None


STEPS = {
    Action.SIGN: Step(
        services.sign,
        SigningForm,
        _("Sign the ticked nights"),
        _("You have signed %(plans)s."),
        SignatureKind.PLAN,
    ),
    Action.VALIDATE: Step(
        services.validate,
        SigningForm,
        _("Validate the ticked nights"),
        _("You have validated %(plans)s."),
        SignatureKind.VALIDATION,
    ),
    Action.REJECT: Step(
        services.reject, GroundsForm, _("Send the ticked nights back"), _("You have sent back %(plans)s.")
    ),
    Action.RECALCULATE: Step(
        services.recalculate,
        NightsForm,
        _("Recalculate the ticked nights"),
        _("You have recalculated %(plans)s. Read them before you sign."),
    ),
    Action.CANCEL: Step(
        services.cancel, GroundsForm, _("Cancel the ticked nights"), _("You have cancelled %(plans)s.")
    ),
}


class SeriesPage:
    """The nights, each held against the one that is `shown`, and the form for one action on them."""

    def __init__(
        self, user: User, series: Series, action: Action | None, shown: str = "", data: Any = None
    ) -> None:
        """Without an action, it is signing, if there is anything to sign."""
        self.user, self.series, self.nights = user, series, nights_of(series)
        self.freshness = freshness_of_nights(self.nights)
        self.action = action or (Action.SIGN if self.open_to(Action.SIGN) else None)
        self.step = STEPS[self.action] if self.action else None
        self.open = self.open_to(self.action) if self.action else []
        named = (night for night in self.nights if str(night.plan.pk) == shown)
        self.shown = next(named, None) or usual_night(self.open or self.nights)
        self.form = self.step.form(data, self.nights) if self.step else None

    def open_to(self, action: Action) -> list[Night]:
        return [night for night in self.nights if self._may(action, night.plan)]

    def _may(self, action: Action, plan: Plan) -> bool:
        if action not in allowed_actions(self.user, plan):
            return False
        if STEPS[action].signs and self.freshness[plan.pk].stale:
            return False
        try:
            if action in (Action.VALIDATE, Action.REJECT):
                require_validator(self.user, plan)
        except Forbidden:
            return False
        return True

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """A night that differs is signed only if the signer ticks it, as it is now."""
        hidden, rows = hidden_from(self.user), []
        for night in self.nights:
            differences = night.differences(self.shown, hidden)
            if self.form and self.form.is_bound:
                seen = self.form.data.get(f"digest-{night.plan.pk}", night.plan.digest) == night.plan.digest
                ticked = str(night.plan.pk) in self.form["plans"].value() and (seen or not differences)
            elif self.action == Action.RECALCULATE and self.stale:
                ticked = bool(self.freshness[night.plan.pk].stale)
            else:
                ticked = not (differences and self.step and self.step.signs)
            rows.append(
                {
                    "night": night,
                    "differences": differences,
                    "open": night in self.open,
                    "ticked": ticked,
                    "freshness": self.freshness[night.plan.pk],
                }
            )
        return rows

    @property
    def stale(self) -> bool:
        return any(each.stale for each in self.freshness.values())

    @property
    def sent_back(self) -> list[Night]:
        """The rejected nights that the user may correct."""
        return [night for night in self.open_to(Action.SIGN) if night.plan.reason]

    @property
    def address(self) -> str:
        return reverse(f"plans:series_{self.action}", args=[self.series.pk])

    @property
    def differing(self) -> int:
        return sum(bool(row["differences"]) for row in self.rows)

    @property
    def others_alike(self) -> list[int]:
        """The ids of the other open nights that do not differ from the shown one."""
        alike = (row["night"] for row in self.rows if row["open"] and not row["differences"])
        return [night.plan.pk for night in alike if night is not self.shown]

    @property
    def told(self) -> dict[str, object]:
        """The shown night's warnings and notes. Another night's own stand in its row."""
        assert self.step and self.step.signs
        statements = (words(attestation_on(each.told, self.step.signs)["statement"]) for each in self.open)
        return {
            "kind": self.step.signs,
            "statement": " / ".join(dict.fromkeys(statements)),
            "warnings": remarks_said(self.shown.told["warnings"]),
            "notes": remarks_said(self.shown.told["notes"]),
        }

    @property
    def may(self) -> set[Action]:
        return {action for action in STEPS if action != self.action and self.open_to(action)}

    @property
    def to_validate(self) -> Plan | None:
        waiting = self.open_to(Action.VALIDATE)
        return usual_night(waiting).plan if waiting else None


def nights_to_validate(user: User, plan: Plan) -> SeriesPage | None:
    """If this night is one of several that the user may validate."""
    found = plan.series.first()
    page = SeriesPage(user, found, Action.VALIDATE, str(plan.pk)) if found else None
    return page if page and page.shown in page.open and len(page.open) > 1 else None


def series(request: Request, pk: int, action: Action | None = None) -> HttpResponse:
    if action:
        require_role(request.user, *PERMITS[action].roles)
    data = posted(request) if action else None
    if action == Action.VALIDATE and data is None:
        return redirect("plans:series", pk)  # A validation begins on the calculation's page.
    found = get_object_or_404(Series, pk=pk)
    page = SeriesPage(request.user, found, action, request.POST.get("against", ""), data)
    if page.step and page.form and page.form.is_valid():
        with errors_on(page.form):
            page.step.service(actor=request.user, series=found, **page.form.given(request))
            numbers = [
                each.plan.number for each in page.nights if each.plan.pk in page.form.cleaned_data["plans"]
            ]
            messages.success(request, page.step.done % {"plans": ", ".join(numbers)})
            return redirect("plans:series", pk)
    concerning = Q(plan__in=[night.plan for night in page.nights])
    return render_form(
        request,
        "plans/series.html",
        {"nights": page, "form": page.form, "overview": Overview(request.user, page.shown.plan.pk)},
        concerning,
    )
