"""`convert_network`, and railML and RailJSON on the upload page."""

import json
from contextlib import suppress
from dataclasses import replace
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse

from laplan.register import tasks
from laplan.register.models import Upload
from stations import revisions
from stations.editing import apply_edits
from stations.reading import inspect_network, read_network
from stations.values import km_text
from tests.register.support import dataset_of, files_of
from tests.stations.convert.support import FILES, OUTSIDE, OWN, converted, needs_outside, spans, text_of

LOOP = FILES / "loop2.railml"


def run(*arguments):
    out = StringIO()
    with suppress(SystemExit):
        call_command(*map(str, arguments), stdout=out)
    return out.getvalue()


def failure(*arguments):
    with pytest.raises(CommandError) as caught:
        run("convert_network", *arguments)
    return caught.value.returncode, str(caught.value)


@pytest.mark.parametrize(
    "source",
    [
        *(FILES / name for name in OWN),
        *(
            pytest.param(OUTSIDE / name, marks=needs_outside)
            for name in ("eidsvoll.railml", "asker.railml", "small_infra.json")
        ),
    ],
    ids=lambda path: path.name,
)
def test_la_on_every_track_are_planned_and_found_safe(source, tmp_path):
    network, file = tmp_path / "network", tmp_path / "requests.json"
    assert "Made up for training" in run("convert_network", source, network, "--training")
    requests = [
        {
            "conditions": [
                {
                    "type": kind,
                    "line": line,
                    "track": track,
                    "from_km": km_text(m),
                    "to_km": km_text(m + 10),
                    "speed": speed,
                }
            ]
        }
        for (line, track), (low, high) in spans(read_network(network)).items()
        for kind, speed, m in (("A", 20, low), ("B", 50, (low + high) // 2), ("C", 30, high - 10))
    ]
    file.write_text(json.dumps(requests))
    answers = json.loads(run("calculate", network, file))
    assert all(answer.get("settings") for answer in answers), answers
    file.write_text(
        json.dumps(
            [each | {"settings": answer["settings"]} for each, answer in zip(requests, answers, strict=True)]
        )
    )
    assert [answer["safe"] for answer in json.loads(run("verify", network, file))] == [True] * len(requests)


def test_without_training_the_import_names_what_is_missing(tmp_path):
    said = run("convert_network", LOOP, tmp_path / "loop.xlsx")
    assert "Left out: platformEdge (1)" in said and "Left for the engineer" in said
    assert {(error.code, error.table) for error in inspect_network(tmp_path / "loop.xlsx").errors} == {
        ("empty_table", "relay_houses"),
        ("empty_table", "relay_groups"),
        ("hkt_without_group", "intervals"),
        ("hkt_without_speed", "route_intervals"),
    }


def test_groups_and_speeds_are_all_that_the_engineer_must_add():
    plain, whole = (converted(text_of("loop2.railml"), training).dataset for training in (False, True))
    assert not (plain.made_up or plain.braking) and plain.routes == whole.routes
    completed = replace(
        plain,
        relay_houses=whole.relay_houses,
        relay_groups=whole.relay_groups,
        intervals=tuple(replace(row, speed=None) for row in whole.intervals),
        route_intervals=tuple(replace(row, speed=60) for row in plain.route_intervals),
    )
    assert apply_edits(completed, {}).errors == ()


def test_nothing_is_overwritten_and_a_bad_source_writes_nothing(tmp_path):
    (tmp_path / "routes.csv").write_text("mine")
    (tmp_path / "mine.xlsx").write_text("mine")
    for out in (tmp_path, tmp_path / "mine.xlsx"):
        status, message = failure(LOOP, out)
        assert status == 2 and "is there already" in message
    assert failure(tmp_path / "absent.xml", tmp_path / "new")[0] == 2
    assert failure(LOOP, tmp_path / "new.ods")[0] == 2
    assert "not railML 2, railML 3 or RailJSON" in failure(tmp_path / "routes.csv", tmp_path / "new")[1]
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "routes.csv": "mine",
        "mine.xlsx": "mine",
    }


def test_a_layout_that_gives_no_routes_is_written_for_mending(tmp_path):
    ends = {name: {"track": "t", "endpoint": tip} for name, tip in (("A", "BEGIN"), ("B", "END"))}
    ring = {
        "track_sections": [{"id": "t", "length": 900}],
        "switches": [{"id": "s", "switch_type": "link", "ports": ends}],
    }
    (tmp_path / "ring.json").write_text(json.dumps(ring))
    status, message = failure(tmp_path / "ring.json", tmp_path / "ring", "--training")
    assert status == 1 and "km 0.000 to 0.900" in message
    assert (tmp_path / "ring/connections.csv").exists()


def test_made_up_data_is_never_approved_even_without_its_table(people, tmp_path):
    run("convert_network", LOOP, tmp_path, "--training")
    assert [row.made_up for row in read_network(tmp_path).made_up] == [
        "relay_houses",
        "relay_groups",
        "speed",
        "braking",
    ]
    (tmp_path / "made_up.csv").unlink()
    draft = revisions.store_draft(
        dataset=read_network(tmp_path), created_by=people.admin, braking_source="BN1-170"
    )
    with pytest.raises(revisions.RevisionRefused, match="made-up"):
        revisions.publish(revision=draft, operational=True, approved_by=people.validator)


@pytest.fixture
def upload(client, people):
    def upload(name, content, **typed):
        client.force_login(people.admin)
        answer = client.post(
            reverse("register:upload"), {"files": SimpleUploadedFile(name, content), **typed}
        )
        if answer.status_code != 302:
            return answer
        tasks.import_upload(Upload.objects.latest("pk").pk)
        return client.get(answer.url, follow=True)

    return upload


def test_an_upload_for_training_becomes_a_draft(upload):
    page = upload("loop.railml", LOOP.read_bytes(), training="on").text
    assert "Made up for training" in page and "platformEdge (1)" in page
    assert dataset_of(Upload.objects.get().draft) == converted(text_of("loop2.railml")).dataset
    name, content = files_of()[0]
    assert "only for one railML or RailJSON file" in upload(name, content, training="on").text


def test_another_upload_gives_the_workbook_to_complete(upload, client, people):
    page = upload("loop.json", (FILES / "loop.json").read_bytes()).text
    address = f"{reverse('register:import', args=[Upload.objects.get().pk])}?workbook"
    assert address in page and "electrifications (1)" in page
    download = client.get(address)
    assert 'filename="loop.xlsx"' in download["Content-Disposition"]
    again = upload("loop.xlsx", download.content)
    assert "An HKT interval needs a relay group" in again.text and "?workbook" not in again.text
    assert client.get(f"{again.request['PATH_INFO']}?workbook").status_code == 404
    assert (
        "&lt;track&gt; (line 1) has no &lt;trackBegin&gt;"
        in upload("a.xml", b"<railml><tracks><track/></tracks></railml>").text
    )
    client.force_login(people.technician)
    assert client.get(address).status_code == 403
