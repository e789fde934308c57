"""Revisions are stored whole, numbered in order, and never change once published."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction

from stations import models, revisions
from stations.dataset import MadeUpRow, NonRouteRow, TransitionRow
from stations.models import Revision
from stations.reading import read_network
from stations.revisions import RevisionRefused, publish, store_draft
from tests.stations.networks import CASES, NAMES, folder

pytestmark = pytest.mark.django_db
ROW_MODELS = [model for model in apps.get_app_config("stations").get_models() if model is not Revision]


@pytest.fixture
def draft(clean):
    return store_draft(dataset=replace(clean, transitions=(TransitionRow("T", "81", "", 1000, 500, 1500),)))


@pytest.fixture
def people(django_user_model):
    return [django_user_model.objects.create(username=name, initials=name) for name in ("maker", "approver")]


def refused(action, reason):
    with pytest.raises(IntegrityError, match=reason), transaction.atomic():
        action()


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_network_loads_as_it_was(name):
    dataset = read_network(folder(name))
    told = []
    revision = store_draft(dataset=dataset, progress=lambda done, total: told.append(done / total))
    assert repr(revisions.load(revision)) == repr(dataset)
    assert told == sorted(told)
    assert told[-1] == 1


def test_numbers_are_consecutive_and_drafts_have_none(clean, django_assert_num_queries):
    first, dropped, second = (store_draft(dataset=clean) for _ in range(3))
    assert revisions.current() is None
    publish(revision=second)
    revisions.discard_draft(dropped)
    publish(revision=first)
    assert (second.number, first.number) == (1, 2)
    assert models.Interval.objects.count() == 2 * len(clean.intervals)
    with django_assert_num_queries(1):
        assert revisions.current() == first
    for gone in (first, dropped):
        with pytest.raises(RevisionRefused):
            publish(revision=gone)
        with pytest.raises(RevisionRefused):
            revisions.discard_draft(gone)


@pytest.mark.django_db(transaction=True)
def test_publishing_at_the_same_time_gives_each_a_number(clean):
    def publish_alone(draft):
        try:
            return publish(revision=draft).number
        finally:
            connection.close()

    drafts = [store_draft(dataset=clean) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(publish_alone, drafts)) == [1, 2, 3, 4]


def test_a_draft_of_a_draft_outlives_it(draft, clean):
    first = store_draft(dataset=clean, based_on=publish(revision=draft))
    second = store_draft(dataset=clean, based_on=first)
    revisions.discard_draft(first)
    assert second.based_on == draft


def test_a_failed_store_leaves_nothing(clean):
    with pytest.raises(IntegrityError):
        store_draft(dataset=replace(clean, braking=clean.braking * 2))
    assert not Revision.objects.exists()
    assert not models.Line.objects.exists()


def test_operation_needs_a_second_person_and_the_braking_source(clean, people):
    maker, approver = people
    draft = store_draft(dataset=clean, created_by=maker)
    for person, source in ((None, "BN1-170"), (maker, "BN1-170"), (approver, " ")):
        with pytest.raises(RevisionRefused):
            publish(revision=draft, operational=True, approved_by=person, braking_source=source)
        fields = {"approved_by": person, "braking_source": source.strip(), "published_at": draft.created_at}
        refused(
            lambda fields=fields: Revision.objects.update(number=1, operational=True, **fields), "revision_"
        )
    assert publish(
        revision=draft, operational=True, approved_by=approver, braking_source="BN1-170"
    ).operational
    without_table = store_draft(dataset=replace(clean, braking=()))
    assert publish(revision=without_table, operational=True, approved_by=maker).number == 2


def test_the_database_refuses_any_change_to_a_published_revision():
    with_every_table = replace(
        read_network(CASES / "layout" / "layout"),
        transitions=(TransitionRow("T", "40", "", 5000, 4500, 5500),),
        non_routes=(NonRouteRow("U1.1", "U3", (), "Out of use"),),
        made_up=(MadeUpRow("All"),),
    )
    draft = store_draft(dataset=with_every_table)
    other = store_draft(dataset=revisions.load(draft))
    publish(revision=draft)
    statements = ["UPDATE stations_revision SET published_at = NULL, number = NULL WHERE id = %(frozen)s"]
    statements.append("DELETE FROM stations_revision WHERE id = %(frozen)s")
    for model in ROW_MODELS:
        table = model._meta.db_table
        statements += [
            f"DELETE FROM {table} WHERE revision_id = %(frozen)s",
            f"UPDATE {table} SET revision_id = %(draft)s WHERE revision_id = %(frozen)s",
            f"UPDATE {table} SET revision_id = %(frozen)s WHERE revision_id = %(draft)s",
            f"INSERT INTO {table} SELECT * FROM {table} WHERE revision_id = %(frozen)s",
        ]
    with connection.cursor() as cursor:
        for sql in statements:
            refused(
                lambda sql=sql: cursor.execute(sql, {"frozen": draft.pk, "draft": other.pk}), "never changes"
            )


@pytest.mark.parametrize(
    ("model", "change"),
    [
        (models.RelayGroup, {"code_50": None}),
        (models.RelayGroup, {"code_30": 70}),
        (models.RelayGroup, {"code_50": 40}),
        (models.RelayGroup, {"shelf": "1"}),
        (models.RelayGroup, {"kind": "X"}),
        (models.Interval, {"relay_group": None}),
        (models.Interval, {"to_m": 0}),
        (models.Interval, {"la_limit": 50}),
        (models.Interval, {"code": "A"}),
        (models.RouteInterval, {"speed": 65}),
        (models.StationPlace, {"from_m": 0}),
        (models.End, {"kind": "wall"}),
        (models.Braking, {"metres": 0}),
    ],
)
def test_database_constraints(model, change, draft):
    refused(lambda: model.objects.update(**change), "(?i)constraint")
