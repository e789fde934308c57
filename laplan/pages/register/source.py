"""Which network a page shows: the current revision, `?revision=NUMBER` or `?draft=ID`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from laplan.pages.common import Request, current_revision
from laplan.plans.network.current import railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_wording import prefer_revision
from laplan.register.deriving import has_layout
from laplan.register.drafts import OPEN_DRAFTS
from laplan.register.editing import Edits
from laplan.register.models import Draft
from laplan.register.roles import DRAFTERS
from stations.models import Revision
from stations.words import word_for


@dataclass(frozen=True)
class Source:
    revision: Revision
    draft: Draft | None
    is_current: bool
    may_edit: bool

    @cached_property
    def railway(self) -> Railway:
        return railway_of(self.revision)

    @property
    def held(self) -> Edits:
        return self.draft.unfinished if self.draft else {}

    @property
    def has_layout(self) -> bool:
        return has_layout(self.draft) if self.draft else bool(self.railway.dataset.signals)

    @property
    def made_up(self) -> list[str]:
        return [word_for(row.made_up) for row in self.railway.dataset.made_up]

    @property
    def parameters(self) -> dict[str, int | None]:
        if self.draft:
            return {"draft": self.draft.pk}
        return {} if self.is_current else {"revision": self.revision.number}

    @cached_property
    def query(self) -> str:
        """What a link needs to stay in the same network."""
        return "".join(f"?{name}={value}" for name, value in self.parameters.items())


def source_of(request: Request) -> Source | None:
    """None if the register is empty."""
    current, is_drafter = current_revision(request), request.user.has_role(*DRAFTERS)
    if "draft" in request.GET:
        draft = get_object_or_404(Draft.objects.select_related("revision"), pk=_number(request, "draft"))
        if draft.revision.is_draft:
            return Source(draft.revision, draft, is_current=False, may_edit=is_drafter)
        revision: Revision | None = draft.revision
    elif "revision" in request.GET:
        revision = get_object_or_404(Revision, number=_number(request, "revision"))
    else:
        revision = current
    is_current = revision == current
    return Source(revision, None, is_current, is_current and is_drafter) if revision else None


def _number(request: Request, name: str) -> int:
    typed = request.GET[name]
    if not (typed.isascii() and typed.isdigit() and len(typed) < 10):
        raise Http404
    return int(typed)


def with_source(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Give the view its `Source`, or say what to do about an empty register."""

    @wraps(view)
    def found(request: Request, **kwargs: Any) -> HttpResponse:
        if source := source_of(request):
            prefer_revision(source.revision)
            return view(request, source, **kwargs)
        context = {"may_draft": request.user.has_role(*DRAFTERS), "drafts": OPEN_DRAFTS.all()}
        return render(request, "register/empty.html", context)

    return found


def row_or_404(rows: Any, name: str) -> Any:
    if name not in rows:
        raise Http404
    return rows[name]
