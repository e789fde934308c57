"""A wheel and a git URL each give a `laplan` command that needs no checkout. Both need the package index."""

import re
import shutil
import sys
from pathlib import Path

import pytest
import requests
from uv import find_uv_bin

from tests.hosting.processes import ROOT, environment, run, serving_demo, status_of
from tests.hosting.visitor import Visitor, seal_of

pytestmark = pytest.mark.process

UV = find_uv_bin()


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as it is now, committed to a repository of its own."""
    folder = tmp_path_factory.mktemp("repository") / "laplan"
    unwanted = shutil.ignore_patterns("__pycache__")
    for name in ("laplan", "stations", "static", "templates"):
        shutil.copytree(ROOT / name, folder / name, ignore=unwanted)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run([*git, *arguments], environment(), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def python(repository, tmp_path_factory):
    """An environment with only what the package asks for. uv fetches that, since pip takes minutes."""
    folder = tmp_path_factory.mktemp("environment")
    python = folder / "bin" / "python"
    run([UV, "venv", "--seed", "--python", sys.executable, folder], environment())
    wanted = ["-r", repository / "pyproject.toml", "-c", ROOT / "requirements.txt"]
    run([UV, "pip", "install", "--python", python, *wanted], environment())
    return python


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Whichever install comes first sets the demo up here, and the other finds it as it was left."""
    return tmp_path_factory.mktemp("home")


@pytest.fixture(params=["wheel", "git"])
def laplan(request, repository, python, tmp_path):
    env = environment()
    if request.param == "wheel":
        run([UV, "build", "--wheel", "--python", python, "--out-dir", tmp_path / "dist", repository], env)
        run([UV, "pip", "install", "--python", python, *(tmp_path / "dist").glob("*.whl")], env)
    else:
        run([python, "-m", "pip", "install", "--no-compile", f"git+{repository.as_uri()}"], env)
    yield python.with_name("laplan")
    run([UV, "pip", "uninstall", "--python", python, "laplan"], env)


def test_the_installed_command_runs_the_demo_and_seals_a_pdf_from_any_folder(laplan, home, tmp_path):
    with serving_demo([laplan], environment(XDG_DATA_HOME=home / "share", HOME=home), tmp_path) as demo:
        page = requests.get(demo.url)
        assert page.status_code == 200
        assert "adgangskode" in page.text.lower()
        assets = re.findall(r'"(/static/[^"]+)"', page.text)
        assert {status_of(demo.url + asset) for asset in assets} == {200}
        data = Path(re.search(r"Data: +(.*)", demo.log)[1])
        assert data.is_relative_to(home)
        # A draft's PDF is never stored, so each install makes its own.
        planner = Visitor(demo.url, "planner")
        pdf = planner.pdf(planner.ask("plans/?state=draft")["results"][0])
    assert seal_of(pdf, data).intact
