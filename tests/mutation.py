"""The pytest plugin of `make mutate`. It stands in for conftest.py, which starts Django."""

import gc
import tomllib
from pathlib import Path

import networkx  # noqa: F401  Slow to import, so do it once, before the forks.
from django.conf import settings as django_settings
from hypothesis import HealthCheck, Phase, settings

TESTS = Path(__file__).parent
MUTATED = tomllib.loads((TESTS.parent / "pyproject.toml").read_text("utf-8"))["tool"]["mutmut"]["only_mutate"]

CHOSEN = [*(TESTS / Path(each).parts[1] for each in MUTATED), TESTS / "diagrams/test_running_time.py"]
"""The tests of `laplan/name` are in `tests/name`."""

LEFT_OUT = [
    TESTS / "hkt/test_commands.py",  # Needs Django.
    TESTS / "hkt/test_docs.py",  # Runs no code.
    TESTS / "hkt/test_properties.py",  # Would take many seconds for each surviving mutant.
    TESTS / "hkt/test_work.py",  # Would count mutmut's own calls.
]

django_settings.configure(USE_I18N=False)  # The register's reader translates its messages.
settings.register_profile(
    "mutation",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("mutation")


def pytest_ignore_collect(collection_path):
    chosen = any(
        collection_path.is_relative_to(each) or each.is_relative_to(collection_path) for each in CHOSEN
    )
    return True if collection_path in LEFT_OUT or not chosen else None


def pytest_collection_finish():
    gc.freeze()  # Otherwise each fork spends most of its time looking through what is imported.
