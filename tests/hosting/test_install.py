"""A wheel and a git URL each give a `laplan` command that needs no checkout. Both need the package index."""

import re
import shutil
import sys
from pathlib import Path

import pytest
import requests
from uv import find_uv_bin

from tests.hosting.processes import ROOT, environment, run, serving_demo, status_of

pytestmark = pytest.mark.process

FETCH_A_PDF = """
from laplan.documents.seal import inspect_seal
from laplan.documents.services import edition_pdf
from laplan.plans.models import Edition
print(inspect_seal(edition_pdf(Edition.objects.first()).content).code)
"""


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
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run([find_uv_bin(), "venv", "--seed", "--python", sys.executable, folder], environment())
    return folder / "bin" / "python"


@pytest.fixture(params=["wheel", "git"])
def laplan(request, repository, python, tmp_path):
    """The environment gets only what the package asks for. uv fetches that, since pip takes minutes."""
    uv, env = find_uv_bin(), environment()
    install = [uv, "pip", "install", "--python", python, "-c", ROOT / "requirements.txt"]
    if request.param == "wheel":
        run([uv, "build", "--wheel", "--python", python, "--out-dir", tmp_path / "dist", repository], env)
        run([*install, *(tmp_path / "dist").glob("*.whl")], env)
    else:
        run([*install, "-r", repository / "pyproject.toml"], env)
        run([python, "-m", "pip", "install", f"git+{repository.as_uri()}"], env)
    yield python.with_name("laplan")
    run([uv, "pip", "uninstall", "--python", python, "laplan"], env)


def test_the_installed_command_runs_the_demo_and_seals_a_pdf_from_any_folder(laplan, tmp_path):
    env = environment(XDG_DATA_HOME=tmp_path / "share", HOME=tmp_path)
    with serving_demo([laplan], env, tmp_path) as demo:
        page = requests.get(demo.url)
        assert page.status_code == 200
        assert "adgangskode" in page.text.lower()
        assets = re.findall(r'"(/static/[^"]+)"', page.text)
        assert {status_of(demo.url + asset) for asset in assets} == {200}
        assert Path(re.search(r"Data: +(.*)", demo.log)[1]).is_relative_to(tmp_path)
    assert run([laplan, "shell", "-v0", "-c", FETCH_A_PDF], env, cwd=tmp_path).stdout.strip() == "intact"
