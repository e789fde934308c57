"""`calculate` and `verify`. No test here is given a database."""

import json
import os
import shutil
import subprocess
import sys
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

ROOT = Path(__file__).parents[2]
CASES = sorted(path.parent for path in (ROOT / "tests/cases").glob("*/requests.json"))
BILAG_1 = ROOT / "tests/cases/bilag1/network"
CONDITION = {"type": "A", "line": "81", "track": "1", "from_km": "1.450", "to_km": "1.580", "speed": 30}
NEDKOBLES = dict.fromkeys("ABCDEFLNJH", "La-L")


@pytest.fixture
def run(tmp_path):
    def run(command, requests, network=BILAG_1):
        file, out, status = tmp_path / "requests.json", StringIO(), 0
        file.write_bytes(requests if isinstance(requests, bytes) else json.dumps(requests).encode())
        try:
            call_command(command, str(network), str(file), stdout=out)
        except SystemExit as stop:
            status = stop.code
        return status, json.loads(out.getvalue())

    return run


def read_case(case):
    return (json.loads((case / f"{name}.json").read_bytes()) for name in ("requests", "expected"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_calculate_gives_every_answer_in_the_cases(run, case):
    requests, expected = read_case(case)
    status, answers = run("calculate", requests, case / "network")
    for answer, wanted in zip(answers, expected, strict=True):
        assert {key: answer.get(key) for key in wanted} == wanted
        assert answer.get("message") or answer["reasons"].keys() == answer["settings"].keys()
    assert status == any("refused" in each for each in expected)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_verify_passes_the_answers_and_not_the_refusals(run, case):
    requests, expected = read_case(case)
    settled = [
        each | {"settings": wanted.get("settings", {})}
        for each, wanted in zip(requests, expected, strict=True)
    ]
    status, answers = run("verify", settled, case / "network")
    assert [each["safe"] for each in answers] == ["settings" in each for each in expected]
    assert status == any("refused" in each for each in expected)


def test_verify_names_the_place_of_a_broken_demand(run):
    status, [answer] = run("verify", [{"conditions": [CONDITION], "settings": NEDKOBLES | {"A": "La-M"}}])
    assert (status, answer["safe"]) == (1, False)
    assert {(each["group"], each["condition"]) for each in answer["findings"]} == {("A", "1")}


@pytest.mark.parametrize(
    "extra", [{}, {"settings": []}, {"settings": {"A": "La"}}, {"settings": NEDKOBLES | {"X": "La-L"}}]
)
def test_verify_is_not_safe_without_proper_settings(run, extra):
    status, [answer] = run("verify", [{"conditions": [CONDITION], **extra}])
    assert (status, answer["safe"]) == (1, False)
    assert answer["findings"][0]["message"]


def test_an_answer_has_reasons_and_warnings(run):
    condition = CONDITION | {
        "type": "B",
        "line": 81,
        "track": 1,
        "from_km": 1.45,
        "to_km": "1+580",
        "speed": 30.0,
    }
    _, [answer, short] = run(
        "calculate", [{"conditions": [condition]}, {"conditions": [CONDITION | {"from_km": 1}]}]
    )
    assert answer["reasons"]["A"][0].keys() >= {
        "condition",
        "route",
        "paragraph",
        "distance",
        "fall",
        "ceiling",
    }
    assert "cut_short" in {each["code"] for each in short["warnings"]}


def test_conditions_that_share_an_id_are_both_protected(run):
    conditions = [CONDITION | {"id": "2"}, CONDITION | {"speed": 70}]
    assert run("calculate", [{"conditions": conditions}])[1][0]["settings"] == NEDKOBLES


def test_both_commands_extend_a_condition_in_a_transition_area(run, tmp_path):
    network = shutil.copytree(BILAG_1, tmp_path / "network", copy_function=shutil.copyfile)
    network.chmod(0o755)
    request = {"conditions": [CONDITION | {"from_km": "0.800", "to_km": "0.850"}]}
    _, [before] = run("calculate", [request], network)
    (network / "transitions.csv").write_text(
        "transition,line,track,boundary_km,from_km,to_km\nT,81,1,1.500,0.000,1.600\n"
    )
    _, [after] = run("calculate", [request], network)
    assert [each["code"] for each in after["notes"]] == ["transition"]
    _, answers = run(
        "verify", [request | {"settings": each["settings"]} for each in (before, after)], network
    )
    assert [each["safe"] for each in answers] == [False, True]


BAD_FIELDS = {
    "type": [None, "D", "a", 1, ["A"]],
    "line": [None, "", True, {}],
    "from_km": [None, "1.4505", True, "km 1", float("nan"), 1e300, []],
    "speed": [None, 0, 120, 30.5, "30", True, float("inf"), [30]],
    "id": [[], False],
    "locked_points": [["01"], {"01": "up"}, {"99": "left"}, {"01": None}],
    "omitted_routes": ["A-F", ["nowhere"], [["A-F"]]],
    "locked_point": [{"01": "left"}],
}
BAD_REQUESTS = [
    *(
        {"conditions": [CONDITION | {field: value}]}
        for field, values in BAD_FIELDS.items()
        for value in values
    ),
    *(None, 1, [], {}, {"conditions": {}}, {"conditions": ["A"]}),
    *(
        {"conditions": [CONDITION], **extra}
        for extra in (
            {"purpose": "raise"},
            {"curent": {}},
            {"current": []},
            {"current": {"A": "La-X"}},
            {"current": {"X": "La-L"}},
            {"keep": {"A": "La-L"}},
            {"name": ["x"]},
        )
    ),
]


def test_a_bad_request_is_refused_and_the_next_is_still_answered(run):
    status, [*refused, last] = run("calculate", [*BAD_REQUESTS, {"conditions": [CONDITION]}])
    for request, answer in zip(BAD_REQUESTS, refused, strict=True):
        assert answer.get("refused") == "invalid_request", request
    assert (status, last["settings"]) == (1, NEDKOBLES)
    settled = [each | {"settings": NEDKOBLES} for each in BAD_REQUESTS if isinstance(each, dict)]
    assert not any(answer["safe"] for answer in run("verify", settled)[1])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_file_may_come_from_windows(run, encoding):
    text = json.dumps([{"name": "Køge", "conditions": [CONDITION]}], ensure_ascii=False)
    status, [answer] = run("calculate", text.encode(encoding))
    assert (status, answer["name"]) == (0, "Køge")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not valid JSON"),
        (b"[{", "line 1"),
        (b'{"conditions": []}', "list of requests"),
        ('["Køge"]'.encode("cp1252"), "UTF-8"),
        (b'[{"speed": 30, "speed": 70}]', "occurs twice"),
        (b"[" * 100_000, "too deeply"),
        (b"[1e99999999999999999999]", "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_an_unreadable_requests_file_gives_status_2(run, content, reason):
    with pytest.raises(CommandError, match=reason) as caught:
        run("calculate", content)
    assert caught.value.returncode == 2


def test_an_unreadable_network_gives_status_2(run, tmp_path):
    with pytest.raises(CommandError, match="Cannot read the network") as caught:
        run("verify", [], tmp_path / "nowhere")
    assert caught.value.returncode == 2


@pytest.mark.process
@pytest.mark.parametrize(("requests", "status"), [("requests.json", 1), ("nowhere.json", 2)])
def test_the_real_command_needs_no_database_and_no_secret(tmp_path, requests, status):
    done = subprocess.run(
        [sys.executable, ROOT / "manage.py", "calculate", BILAG_1, BILAG_1.parent / requests],
        env={"PATH": os.environ["PATH"], "LAPLAN_DATA": str(tmp_path / "data")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == status
    if status == 2:
        assert (done.stdout, "No such file" in done.stderr) == ("", True)
    else:
        assert (json.loads(done.stdout)[0]["settings"], done.stderr) == (NEDKOBLES, "")
    assert not (tmp_path / "data").exists()
