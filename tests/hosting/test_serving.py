"""Health, request ids and static files."""

import gzip
import logging

import pytest
from django.contrib.staticfiles import finders
from django.db.migrations.recorder import MigrationRecorder
from django.templatetags.static import static

from laplan.hosting.logs import RequestIdFilter
from laplan.hosting.static import version


def test_liveness_needs_neither_login_nor_database(client):
    assert client.get("/health/live").json() == {"status": "ok"}


@pytest.mark.django_db
def test_readiness_waits_for_migrations(client):
    assert client.get("/health/ready").status_code == 200
    MigrationRecorder.Migration.objects.filter(app="hosting").delete()
    response = client.get("/health/ready")
    assert (response.status_code, response.json()) == (503, {"status": "not_migrated"})


def test_every_log_line_names_its_request(client, caplog):
    caplog.handler.addFilter(RequestIdFilter())
    with caplog.at_level(logging.INFO):
        first, second = (client.post("/health/live?secret=1")["X-Request-ID"] for _ in range(2))
    assert first != second
    assert {record.request_id for record in caplog.records} == {first, second}
    assert "POST /health/live 405" in caplog.text
    assert "secret" not in caplog.text


@pytest.mark.parametrize(
    ("given", "kept"), [("proxy-1234", True), ("two words here", False), ("x" * 65, False)]
)
def test_only_a_plain_request_id_is_taken_from_the_proxy(client, given, kept):
    assert (client.get("/health/live", headers={"X-Request-ID": given})["X-Request-ID"] == given) is kept


def test_static_files_are_compressed_and_never_stale(client, settings, tmp_path):
    settings.STATICFILES_DIRS = [tmp_path]
    sheet = tmp_path / "upgraded.css"
    sheet.write_text("p { color: red }\n" * 100)
    assert finders.find(sheet.name)
    old = static(sheet.name)
    response = client.get(old, headers={"Accept-Encoding": "gzip"})
    assert "immutable" in response["Cache-Control"]
    assert gzip.decompress(response.getvalue()) == sheet.read_bytes()

    sheet.write_text("p { color: blue }\n" * 100)
    version.cache_clear()  # An upgrade starts a new process.
    assert static(sheet.name) != old
    for url in (old, "/static/upgraded.css"):
        response = client.get(url, headers={"Accept-Encoding": "gzip"})
        assert response["Cache-Control"] == "no-cache"
        assert gzip.decompress(response.getvalue()) == sheet.read_bytes()
    again = client.head("/static/upgraded.css", headers={"If-None-Match": response["ETag"]})
    assert again.status_code == 304
