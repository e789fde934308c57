"""A rejection's reason, and the remarks typed at the lines of the calculation."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from laplan.errors import Invalid
from laplan.pages.plans.forms import ReasonForm
from laplan.plans.inputs import clean_text
from laplan.plans.models import Plan

REMARK_FIELD = re.compile(r"remark-([0-9]{1,9})-([0-9]{1,9})")
"""With the version and the line."""


class RejectionForm(ReasonForm):
    """A remark on another version joins the reason, since its number may be that of another line by now."""

    other_nights = forms.RegexField(r"^[0-9]{1,9}(,[0-9]{1,9})*$", required=False, max_length=1000)
    """The ids of the series' other nights that go back with this one."""

    def __init__(self, data: QueryDict | None, plan: Plan) -> None:
        self.typed: dict[int, str] = {}
        moved = []
        for name, value in data.items() if data else ():
            if (field := REMARK_FIELD.fullmatch(name)) and (
                words := str(value).replace("\r\n", "\n").strip()
            ):
                version, number = map(int, field.groups())
                if version == plan.version.number:
                    self.typed[number] = words
                else:
                    moved.append(f"{_interval(plan, version, number)}: {words}")
        if data and moved:
            data = data.copy()
            data["reason"] = "\n".join([data.get("reason", ""), *moved]).strip()
        self.plan = plan
        super().__init__(data)

    def clean_other_nights(self) -> list[int]:
        return [int(each) for each in self.cleaned_data["other_nights"].split(",") if each]

    def clean(self) -> dict[str, Any]:
        """The service checks the same, and cannot name the line's field."""
        for number, words in self.typed.items():
            try:
                clean_text(words, "remarks")
            except Invalid as error:
                where = _interval(self.plan, self.plan.version.number, number)
                raise ValidationError(f"{where}: {error.message}") from error
        return self.cleaned_data | {"remarks": list(self.typed.items())}


def _interval(plan: Plan, version: int, number: int) -> str:
    stored = plan.versions.filter(number=version).first()
    found = stored.content["workings"][number - 1 : number] if stored else []
    return (found[0]["isolation"] or found[0]["interval"]) if found else "?"
