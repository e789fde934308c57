import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command

from laplan.environment import number, web_address, whole_number


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (number, "0.5", 0.5),
        (number, " 1,5 ", 1.5),
        (number, "", 7),
        (whole_number, "0", 0),
        (whole_number, "", 7),
    ],
)
def test_a_number_is_read_and_an_empty_one_has_its_default(monkeypatch, read, text, value):
    monkeypatch.setenv("LAPLAN_X", text)
    assert read("LAPLAN_X", 7) == value


@pytest.mark.parametrize(
    ("read", "text"), [(number, "30s"), (number, "-1"), (number, "nan"), (whole_number, "1.5")]
)
def test_a_bad_number_is_refused_by_name(monkeypatch, read, text):
    monkeypatch.setenv("LAPLAN_X", text)
    with pytest.raises(ImproperlyConfigured, match=f"LAPLAN_X must be .*{text}"):
        read("LAPLAN_X", 7)


def test_seconds_may_name_their_own_unit_and_no_other(monkeypatch):
    monkeypatch.setenv("LAPLAN_SCHEDULE_SECONDS", "45s")
    assert number("LAPLAN_SCHEDULE_SECONDS", 7) == 45
    monkeypatch.setenv("LAPLAN_SCHEDULE_SECONDS", "45ms")
    with pytest.raises(ImproperlyConfigured):
        number("LAPLAN_SCHEDULE_SECONDS", 7)


@pytest.mark.parametrize("text", ["laplan.example.org", "https://", "https://[laplan"])
def test_an_address_needs_its_scheme_and_host(monkeypatch, text):
    monkeypatch.setenv("LAPLAN_X", text)
    with pytest.raises(ImproperlyConfigured, match="LAPLAN_X must be an address"):
        web_address("LAPLAN_X")


@pytest.mark.parametrize("text", ["a" * 63, "a" * 64 + ".", ""])
def test_a_mistyped_hash_is_not_taken_for_a_rewritten_record(text):
    with pytest.raises(CommandError, match="not a hash") as refusal:
        call_command("check_record", hash=[text])
    assert refusal.value.returncode == 2
