"""The card with a plan's attachments."""

from typing import Any

from django import forms, template
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import User
from laplan.plans import files
from laplan.plans.models import Plan
from laplan.plans.services.attachments import may_attach
from laplan.plans.versions.attachments import attachments_of, signed_attachments_of

register = template.Library()


class AttachmentForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=lazy(files.limits_in_words, str)(),
        widget=forms.FileInput({"accept": ",".join(files.KINDS)}),
    )


@register.simple_tag
def attachments_for(plan: Plan, user: User | None = None, refused: object = None) -> dict[str, Any]:
    """With the form, for a `user` who may attach."""
    attached, form = attachments_of(plan), None
    if user and may_attach(user, plan):
        form = refused if isinstance(refused, AttachmentForm) else AttachmentForm()
    earlier = [each for each in signed_attachments_of(plan) if each not in attached]
    return {"attached": attached, "earlier": earlier, "form": form}
