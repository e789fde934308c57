"""Making, changing and discarding drafts."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Conflict
from laplan.plans.network.current import keep_railway, railway_of
from laplan.plans.record import ledger
from laplan.plans.unseen import require_seen
from laplan.plans.workflow import require_role
from laplan.register import problems
from laplan.register.checking import checked
from laplan.register.models import Draft
from laplan.register.roles import DRAFTERS
from stations import revisions
from stations.changes import Changes, changed
from stations.copying import copy_as_draft
from stations.dataset import Dataset
from stations.editing import table_texts
from stations.messages.convert import LEFT_OUT
from stations.models import Revision
from stations.problems import Problem
from stations.rewriting import rewrite_draft
from stations.tables import TABLES

LAYOUT_TABLES = ("signals", "connections", "non_routes", "made_up")
DERIVED_EVENT = "revision_derived"
NOT_READ = ("file_ignored", "column_ignored", "cell_ignored", "hidden_rows", *LEFT_OUT)
OPEN_DRAFTS = Draft.objects.filter(revision__number=None).select_related("revision")


def data_digest(dataset: Dataset) -> str:
    """The layout's tables and columns count only when filled in, so the digests in the record stay true."""
    tables = {name: list(table_texts(dataset, name)) for name in TABLES}
    tables["intervals"] = [cells if any(cells[-2:]) else cells[:-2] for cells in tables["intervals"]]
    return ledger.digest_of(
        {name: rows for name, rows in tables.items() if rows or name not in LAYOUT_TABLES}
    )


@transaction.atomic
def new_draft(
    *,
    actor: User | None,
    dataset: Dataset,
    warnings: tuple[Problem, ...] = (),
    note: str = "",
    braking_source: str = "",
    copy_of: Revision | None = None,
) -> Draft:
    """Store a checked network. The slow part comes before the writers' lock is taken."""
    digest = data_digest(dataset)
    store = partial(revisions.store_draft, dataset=dataset)
    if copy_of and not copy_of.is_draft and dataset is railway_of(copy_of).dataset:
        store = partial(copy_as_draft, revision=copy_of)
    revision = store(created_by=actor, note=note, braking_source=braking_source, based_on=revisions.current())
    makers, by_command = _unapproved_makers(copy_of)
    with ledger.writing():
        draft = Draft.objects.create(
            revision=revision,
            data_digest=digest,
            by_command=by_command or actor is None,
            warnings=problems.stored(warnings),
        )
        draft.makers.add(*makers, *([actor] if actor else []))
        ledger.record(
            actor=actor,
            action="revision_drafted",
            subject=str(draft.pk),
            after={"data": digest, "note": note, "copy_of": copy_of.number if copy_of else None},
        )
    return draft


def _unapproved_makers(revision: Revision | None) -> tuple[list[User], bool]:
    """Publishing for training approves nothing, so whoever made that data is a maker of its copies too."""
    if revision is None or revision.operational:
        return [], False
    if draft := Draft.objects.filter(revision=revision).first():
        return list(draft.makers.all()), draft.by_command
    return ([revision.created_by], False) if revision.created_by else ([], True)


def draft_from(*, actor: User, revision: Revision) -> Draft:
    """A copy of a published revision: to have a training revision approved, or to go back to an old one."""
    require_role(actor, *DRAFTERS)
    if revision.is_draft:
        raise Conflict("wrong_state", _("Only a published revision can be copied."))
    railway = railway_of(revision)
    return new_draft(
        actor=actor,
        dataset=railway.dataset,
        warnings=tuple(problems.restored(checked(railway).warnings)),
        braking_source=revision.braking_source,
        copy_of=revision,
    )


def still_open(draft: Draft) -> Draft:
    """The draft as it now stands."""
    found = OPEN_DRAFTS.filter(pk=draft.pk).first()
    if found is None:
        raise Conflict("draft_closed", _("The draft has been published or discarded."))
    return found


def unchanged(draft: Draft) -> Draft:
    """The draft as it now stands, if that is as it was read."""
    now = still_open(draft)
    if (now.revision.uid, now.unfinished) != (draft.revision.uid, draft.unfinished):
        raise Conflict("edited_meanwhile", _("Someone else has just changed the draft. Save again."))
    return now


@contextmanager
def changing(
    draft: Draft, *, actor: User, dataset: Dataset, changes: Changes, warnings: Iterable[Problem]
) -> Iterator[Draft]:
    """Put checked changes into the draft that holds `dataset`. The caller records the event inside.

    What the import did not read stays among the warnings: no check of the rows would find it again.
    """
    new = changed(dataset, changes)
    digest = data_digest(new)
    with ledger.writing():
        draft = unchanged(draft)
        draft.revision = rewrite_draft(
            revision=draft.revision, dataset=dataset, changes=changes, changed_by=actor
        )
        unread = [entry for entry in draft.warnings if entry["code"] in NOT_READ]
        draft.data_digest, draft.warnings = digest, unread + problems.stored(warnings)
        draft.unfinished, draft.errors = {}, []
        draft.save()
        draft.makers.add(actor)
        yield draft
    keep_railway(draft.revision, new)


def edits_of(draft: Draft) -> Q:
    return Q(action__in=("revision_edited", DERIVED_EVENT), subject=str(draft.pk))


def discard(*, actor: User, draft: Draft, seen_event: int | None = None) -> None:
    require_role(actor, *DRAFTERS)
    with ledger.writing():
        draft = still_open(draft)
        require_seen(seen_event, edits_of(draft))
        ledger.record(
            actor=actor,
            action="revision_discarded",
            subject=str(draft.pk),
            before={"data": draft.data_digest},
        )
        draft.delete()
    revisions.discard_draft(draft.revision)
