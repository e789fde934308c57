"""Each version's demo, stored for every later version to open. `make stored-demo` adds this version's.

An archive holds the SQLite database with its PDFs, the seal's public certificate, and what the
version that made it served. It holds no private key and no secret.
"""

import hashlib
import json
import os
import sqlite3
import sys
import tarfile
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

import django

from laplan.folders import DEMO_FILE, SQLITE_FILE
from tests.hosting.processes import MANAGE, ROOT, environment, laplan, serving_demo

FOLDER = Path(__file__).with_name("stored")
SERVED = "served.json"
LASTING = ("id", "number", "type", "state", "settings", "replaces")


def unpack(archive, data):
    """Make it a data folder, and give what it served."""
    with tarfile.open(archive) as files:
        for member in files:
            (data / member.name).parent.mkdir(parents=True, exist_ok=True)
            (data / member.name).write_bytes(files.extractfile(member).read())
    return json.loads((data / SERVED).read_text())


def served_to(visitor):
    """The recorded positions, and each plan with the SHA-256 of each edition's PDF."""
    listed = visitor.ask("plans/")
    assert listed["next"] is None
    plans = []
    for plan in map(visitor.read, listed["results"]):
        editions = f"plans/{plan['id']}/editions/"
        pdfs = [visitor.ask(f"{editions}{edition['number']}/pdf/") for edition in visitor.ask(editions)]
        digests = [hashlib.sha256(pdf).hexdigest() for pdf in pdfs]
        plans.append({name: plan[name] for name in LASTING} | {"pdfs": digests})
    return {"positions": visitor.ask("positions/"), "plans": plans}


def store(target):
    from tests.hosting.visitor import Visitor

    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "data")
        with serving_demo(MANAGE, environment(LAPLAN_DATA=data), Path(scratch)) as demo:
            (data / SERVED).write_text(json.dumps(served_to(Visitor(demo.url, "coordinator")), indent=1))
        laplan(data, "check_record", "--seals")
        with closing(sqlite3.connect(data / SQLITE_FILE, isolation_level=None)) as database:
            database.executescript("DELETE FROM accounts_apitoken; VACUUM")
        paths = [data / SQLITE_FILE, data / DEMO_FILE, data / SERVED, *data.glob("keys/certificates/*")]
        target.parent.mkdir(exist_ok=True)
        with tarfile.open(target, "x:xz") as archive:
            for path in paths:
                member = tarfile.TarInfo(path.relative_to(data).as_posix())
                member.size = path.stat().st_size
                with path.open("rb") as file:
                    archive.addfile(member, file)


def main():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    target = FOLDER / f"demo-{version}.tar.xz"
    if target.exists():
        sys.exit(f"{target} is there already. A released one is never remade: raise the version first.")
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    store(target)
    print(f"Wrote {target}.")


if __name__ == "__main__":
    main()
