"""Form fields and widgets that several pages use, and how forms are drawn."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.forms.utils import ErrorList
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laplan.errors import LONGEST_MESSAGE, shortened
from laplan.hkt.km import parse_km
from laplan.pages.templatetags.laplan import clock, km

YEARS = range(1970, 2200)
KM_WORDS = re.compile(r"^km\.?\s*|\s*km$", re.IGNORECASE)
METRES = re.compile(r"[-−]?(?:[0-9]{4,6}|[0-9]{1,3} [0-9]{3})")


class BoundField(forms.BoundField):
    @property
    def errors(self) -> ErrorList:
        """An error may quote what was sent, as Django's own do for a choice."""
        errors = super().errors.copy()
        errors.data = [shortened(str(message), LONGEST_MESSAGE) for message in errors]
        return errors


class Renderer(TemplatesSetting):
    bound_field_class = BoundField
    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"


class Segmented(forms.RadioSelect):
    """A few short choices as a row of buttons."""

    template_name = "parts/segmented.html"


class DateField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise ValidationError(_("Check the year."), code="year")


class KmField(forms.Field):
    """Typed as km, with comma, point or plus. Cleaned and initial values are whole metres.

    What looks like metres is asked about, so a whole km above 999 needs its decimals.
    """

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "km"})

    def prepare_value(self, value: Any) -> Any:
        return km(value) if isinstance(value, int) else value

    def to_python(self, value: Any) -> int | None:
        if value is None or not str(value).strip():
            return None
        written = "+".join(part.strip() for part in KM_WORDS.sub("", str(value).strip()[:100]).split("+"))
        if METRES.fullmatch(written):
            meant = km(int(written.replace(" ", "").replace("−", "-")))
            message = _("%(typed)s has no comma. Do you mean km %(meant)s?")
            raise ValidationError(message, code="metres", params={"typed": written, "meant": meant})
        try:
            return parse_km(written)
        except ValueError:
            raise ValidationError(
                _("Write km with at most three decimals, such as 12,350."), code="invalid"
            ) from None


class JsonField(forms.JSONField):
    def to_python(self, value: Any) -> Any:
        """Django foresees neither a number of thousands of digits nor as many brackets."""
        try:
            return super().to_python(value)
        except (ValueError, RecursionError):
            raise ValidationError(self.error_messages["invalid"], code="invalid") from None


def _parse_time(text: str) -> datetime | None:
    if len(text.strip()) <= len("2026-07-01"):
        return None  # A date alone would pass for midnight.
    with suppress(ValueError):
        return datetime.fromisoformat(text.strip())
    for pattern in ("%d.%m.%Y %H.%M", "%d.%m.%Y %H:%M"):
        with suppress(ValueError):
            return datetime.strptime(text.strip(), pattern)  # noqa: DTZ007
    return None


def _meanings(typed: datetime | None) -> list[datetime]:
    """The moments, in UTC, that a time on the clock can mean: two in the hour when the clocks change."""
    if typed is None or typed.year not in YEARS:
        return []
    if typed.tzinfo:
        return [typed.astimezone(UTC)]
    zone = timezone.get_default_timezone()
    return sorted({typed.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)})


class LocalDateTimeInput(forms.TextInput):
    """Its value is the typed time and the answer, if any, to which moment was meant."""

    input_type = "datetime-local"
    template_name = "parts/local_time.html"

    def value_from_datadict(self, data: Any, files: Any, name: str) -> tuple[str, str]:
        return data.get(name) or "", data.get(f"{name}_meant") or ""

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        if isinstance(value, datetime):
            value = value.replace(second=0, microsecond=0)
            value = f"{timezone.localtime(value):%Y-%m-%dT%H:%M}", value.astimezone(UTC).isoformat()
        text, meant = value if isinstance(value, tuple) else (value or "", "")
        context = super().get_context(name, text, attrs)
        meanings = _meanings(_parse_time(str(text)))
        if len(meanings) > 1:
            context["meanings"] = [
                {
                    "value": moment.isoformat(),
                    "clock": clock(moment),
                    "summer": bool(timezone.localtime(moment).dst()),
                    "chosen": moment.isoformat() == meant,
                }
                for moment in meanings
            ]
        return context


class LocalDateTimeField(forms.Field):
    """A time on Copenhagen's clocks. One that does not exist, or exists twice, is asked about."""

    widget = LocalDateTimeInput

    def to_python(self, value: Any) -> datetime | None:
        if isinstance(value, datetime):
            return value
        text, meant = value if isinstance(value, tuple) else (value or "", "")
        if isinstance(text, datetime):
            text = text.isoformat()
        if not text.strip():
            return None
        typed = _parse_time(text)
        meanings = _meanings(typed)
        if not meanings:
            raise ValidationError(_("Give both a date and a time, and check the year."), code="invalid")
        for moment in meanings:
            if len(meanings) == 1 or moment.isoformat() == meant:
                return moment
        if timezone.make_naive(meanings[0]) == typed:
            raise ValidationError(
                _("This time comes twice, because the clocks go back. Choose which you mean."), code="twice"
            )
        raise ValidationError(
            _("This time does not exist, because the clocks go forward. Choose what you mean."),
            code="skipped",
        )


def password_field(label: Any, autocomplete: str = "current-password", **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, **options)


class SignatureForm(forms.Form):
    """The password given again, on the digest of what the page showed."""

    digest = forms.CharField(widget=forms.HiddenInput, max_length=200)
    password = password_field(_("Your password"))
