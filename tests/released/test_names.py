"""Every released name can still be imported where it was, and called as it was."""

import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import pytest

from laplan import released

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASES = sorted(HERE.glob("*.json"))
NEEDS_A_SERVER = {"laplan.wsgi"}


def find(module, name):
    owner, _, member = name.partition(".")
    found = getattr(module, owner)
    declared = {field for each in getattr(found, "__mro__", ()) for field in inspect.get_annotations(each)}
    if not member or (member in declared and not hasattr(found, member)):
        return found
    return getattr(found, member)


def require_callable_as(function, takes):
    positional, keywords = (part.split() for part in takes.split("*"))
    signature = inspect.signature(function)
    every = [name.rstrip("=") for name in positional + keywords]
    signature.bind(**dict.fromkeys(every))
    signature.bind(**dict.fromkeys(name for name in positional + keywords if not name.endswith("=")))
    assert list(signature.parameters)[: len(positional)] == every[: len(positional)]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_each_name_is_there_and_takes_its_arguments(release):
    modules, broken = json.loads(release.read_text()), []
    assert len(modules) > 150
    for module in modules.keys() - NEEDS_A_SERVER:
        for name, takes in modules[module].items():
            try:
                found = find(import_module(module), name)
                if takes:
                    require_callable_as(found, takes)
            except (ImportError, AttributeError, TypeError, AssertionError) as error:
                broken.append(f"{module}.{name}: {error!r}")
    assert not broken, "\n".join(sorted(broken))


def test_an_old_name_is_the_same_object_and_an_unknown_one_is_refused():
    from laplan.plans.record import ledger

    old = import_module("laplan.plans.ledger")
    assert (old.writing, "writing" in old.__all__) == (ledger.writing, True)
    for module in (old, import_module("laplan.operations.locks.services")):
        assert not hasattr(module, "no_such_name")


def test_the_source_imports_no_moved_module():
    moved = "|".join(re.escape(name) for name in released.MOVED_MODULES)
    old = re.compile(rf"^\s*from laplan\.({moved}) import", re.MULTILINE)
    assert [path.name for path in ROOT.glob("laplan/**/*.py") if old.search(path.read_text("utf-8"))] == []
