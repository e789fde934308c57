from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from laplan.accounts import proofs, tokens
from laplan.accounts.models import Passkey, Role
from laplan.errors import Invalid
from laplan.pages.fields import DateField, Segmented, password_field
from laplan.plans.models import SignatureKind


def _username(**attrs: Any) -> forms.CharField:
    widget = forms.TextInput({"autocapitalize": "none", "spellcheck": "false", **attrs})
    return forms.CharField(label=_("Username"), max_length=150, widget=widget)


def _phone() -> forms.CharField:
    return forms.CharField(label=_("Phone"), max_length=30, widget=forms.TelInput)


def _email() -> forms.EmailField:
    help_text = _("For notifications and a forgotten password.")
    return forms.EmailField(label=_("E-mail"), max_length=254, required=False, help_text=help_text)


class ResetForm(forms.Form):
    username = _username(autocomplete="username", autofocus=True)


class LoginForm(ResetForm):
    password = password_field(_("Password"))


class NewPasswordForm(forms.Form):
    new_password = password_field(
        _("New password"),
        "new-password",
        help_text=_("At least 10 characters. It is also your signature, so keep it to yourself."),
    )
    again = password_field(_("New password again"), "new-password")

    def clean_again(self) -> str:
        again = self.cleaned_data["again"]
        if again != self.cleaned_data.get("new_password", again):
            raise forms.ValidationError(_("The two passwords differ."))
        return again


class ChangePasswordForm(NewPasswordForm):
    password = password_field(_("Present password"))
    field_order = ["password"]


class ContactForm(forms.Form):
    phone = _phone()
    email = _email()
    password = password_field(_("Your password"))


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
    days = forms.IntegerField(
        label=_("Days until it expires"), min_value=1, max_value=tokens.MOST_DAYS, initial=tokens.DEFAULT_DAYS
    )
    password = password_field(_("Your password"))


class ConfirmationForm(forms.Form):
    password = password_field(_("Your password"))


class EnrolmentForm(forms.Form):
    name = forms.CharField(
        label=_("Where is it kept?"), max_length=100, help_text=_("Such as “Work phone” or “Blue key”.")
    )
    enrolment = forms.CharField(widget=forms.HiddenInput)
    credential = forms.CharField(widget=forms.HiddenInput)


class RemovalForm(ConfirmationForm):
    passkey_id = forms.TypedChoiceField(
        label=_("Passkey to remove"),
        coerce=int,
        widget=forms.RadioSelect,
        help_text=_("This logs you out on your other devices and ends the API tokens that it made."),
    )

    def __init__(self, data: QueryDict | None, keys: Iterable[Passkey]) -> None:
        super().__init__(data)
        self.fields["passkey_id"].choices = [(key.pk, key.name) for key in keys]  # type: ignore[attr-defined]


class NewcomerForm(forms.Form):
    initials = forms.CharField(label=_("Initials"), max_length=10)
    phone = _phone()


class SubjectForm(forms.Form):
    subject = forms.CharField(
        label=_("Subject at the provider"),
        max_length=255,
        help_text=_("The claim “sub”. Laplan shows it to a person whom it cannot let in."),
    )


def proof_order(data: QueryDict) -> dict[str, Any]:
    """What confirm.js asks for a proof of."""
    kind, house = data.get("kind", ""), data.get("relay_house", "")
    if (
        kind not in (*SignatureKind.values, proofs.REVISION, proofs.ACCOUNT, proofs.LOGIN)
        or len(house) > 1000
    ):
        raise Invalid("bad_request", _("The form is incomplete. Reload the page."))
    return {"kind": kind, "digests": data.getlist("digests"), "relay_house": house}


class PersonForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=150)
    initials = forms.CharField(label=_("Initials"), max_length=10)
    company = forms.CharField(label=_("Company"), max_length=150)
    phone = _phone()
    email = _email()
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=Role.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Being an administrator gives no right to sign. A validator also needs an approval."),
    )
    stations = forms.MultipleChoiceField(
        label=_("Stations served"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("With none ticked, the person serves every station."),
    )

    def __init__(self, *args: Any, stations: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["stations"].choices = list(stations.items())  # type: ignore[attr-defined]


class NewPersonForm(PersonForm):
    username = _username(autocomplete="off")


class ApprovalForm(forms.Form):
    type = forms.ChoiceField(
        label=_("Approved for type"), choices=[("B", "B"), ("C", _("C and B"))], widget=Segmented
    )
    valid_from = DateField(label=_("First day"))
    valid_to = DateField(label=_("Last day"))
