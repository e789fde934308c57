import pytest
from django.core.management import CommandError, call_command
from openpyxl import load_workbook

from laplan.plans.models import Event
from laplan.register.models import Draft
from stations import revisions
from stations.models import Revision
from stations.reading import read_network
from stations.tables import TABLES
from tests.database import CASES, case_dataset
from tests.plans.support import refused, secure
from tests.register.support import approve, draft_of, files_of, renamed, with_roles


def import_case(name, *options):
    call_command("import_network", CASES / name / "network", *options)


def failure(*arguments):
    with pytest.raises(CommandError) as caught:
        call_command(*arguments)
    return caught.value.returncode, str(caught.value)


def test_an_imported_network_can_be_planned_on_at_once(crew, capsys):
    import_case("straight")
    assert "revision 1, for training" in capsys.readouterr().out
    assert not secure(crew).content["revision"]["operational"]
    import_case("straight")
    assert "Nothing was changed" in capsys.readouterr().out
    assert Revision.objects.count() == 1


def test_warnings_are_printed(db, capsys):
    import_case("junction")
    assert "Warning: intervals, row 51, column to_km" in capsys.readouterr().err


def test_errors_name_their_place_and_store_nothing(db, tmp_path):
    for name, content in files_of(intervals=("HKT", "ATC"), relay_groups=("HBL", "XYZ")):
        (tmp_path / name).write_bytes(content)
    status, message = failure("import_network", tmp_path)
    assert status == 2
    assert 'intervals, row 2, column system, value "ATC"' in message and "Use one of: HBL" in message
    assert failure("import_network", tmp_path / "none")[0] == 2
    assert not Revision.objects.exists()


def test_the_command_is_under_the_same_guards(crew, straight):
    secure(crew)
    events = Event.objects.count()
    status, message = failure("import_network", CASES / "bilag1" / "network")
    assert status == 1 and "U120" in message
    assert (Revision.objects.count(), Event.objects.count()) == (1, events)


def test_a_draft_is_left_when_asked_for_or_in_operation(people, straight, capsys):
    with_roles(people.coordinator, "planner")
    import_case("bilag1", "--draft", "--by", "coordinator")
    with refused("own_draft"):
        approve(people.coordinator, Draft.objects.get())
    operational = approve(people.validator, draft_of(people.admin, renamed()))
    import_case("bilag1")
    assert "approved for operation, and stays in use" in capsys.readouterr().out
    assert revisions.current() == operational
    assert Draft.objects.first().by_command
    assert "no active account" in failure("import_network", CASES, "--by", "nobody")[1]


def test_an_export_reads_back_and_overwrites_nothing(bilag1, tmp_path):
    for name, options in (("a.xlsx", ()), ("b.zip", ("--revision", "1")), ("c.zip", ("--danish",))):
        call_command("export_network", tmp_path / name, *options)
        assert read_network(tmp_path / name) == case_dataset("bilag1")
    assert "there already" in failure("export_network", tmp_path / "a.xlsx")[1]
    assert "no revision 2" in failure("export_network", tmp_path / "d.zip", "--revision", "2")[1]
    assert failure("export_network", tmp_path / "d.txt")[0] == 2


def test_the_template_needs_no_database(tmp_path):
    call_command("network_template", tmp_path / "net.xlsx", "--language", "da")
    assert set(TABLES) <= set(load_workbook(tmp_path / "net.xlsx").sheetnames)
