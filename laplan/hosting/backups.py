"""One zip archive with all that an installation cannot make again: the database and the keys."""

import hashlib
import json
import re
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from laplan import folders
from laplan.documents import copies, keys, later
from laplan.hosting import database, engines, roles
from laplan.hosting.engines import BackupError
from laplan.plans.services.restores import record_restore

FORMAT = 1
MANIFEST = "manifest.json"
DATABASE = "database"
# The files of the data folder that an archive carries. Nothing else is ever written by a restore.
KEPT_FILE = re.compile(
    rf"keys/(secret_key|seal\.pem|certificates/[0-9a-f]{{64}}\.pem)|{re.escape(folders.DEMO_FILE)}"
)


def back_up(target: Path) -> None:
    if target.exists():
        raise BackupError(f"{target} is there already. A backup never replaces a file.")
    if not target.parent.is_dir():
        raise BackupError(f"There is no folder {target.parent}.")
    if engines.is_empty():
        raise BackupError("There is nothing to back up. Check LAPLAN_DATA and DATABASE_URL.")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".laplan-") as scratch:
        dump, whole = Path(scratch, DATABASE), Path(scratch, "archive")
        engines.dump(dump)
        # Listed after the dump, so that every PDF in it has its certificate.
        members = {DATABASE: dump, **_kept_files()}
        manifest = {
            "format": FORMAT,
            "made": timezone.now().isoformat(timespec="seconds"),
            "engine": connection.vendor,
            "migrations": sorted(".".join(key) for key in MigrationRecorder(connection).applied_migrations()),
            "sha256": {name: _digest(path) for name, path in members.items()},
        }
        whole.touch(mode=0o600)
        with zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
            for name, path in members.items():
                archive.write(path, name)
        whole.replace(target)


def restore(source: Path, *, later_pdfs: Path | None = None) -> None:
    """Fill an empty database, and migrate it if the archive is from an earlier version.

    Copies of PDFs, in the data folder and in `later_pdfs`, are read for what happened after the backup.
    """
    if later_pdfs and not later_pdfs.is_dir():
        raise BackupError(f"There is no folder {later_pdfs}.")
    if not source.is_file():
        raise BackupError(f"There is no file {source}.")
    if not engines.is_empty():
        raise BackupError(
            "The database is not empty, and a restore never replaces anything."
            f" {_how_to_empty()}, and do not run `migrate` first."
            " Keep the rest of the data folder: its PDFs show what was signed after the backup."
        )
    engines.require_owner()
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR, prefix=".restore-") as scratch:
        members = unpack(source, Path(scratch))
        dump = members.pop(DATABASE)
        present = _kept_files()
        _require_same_installation(present, members)
        # The role and the keys first: until the database is loaded, the same restore can be run again.
        roles.grant_to_role()
        for name in members.keys() - present.keys():
            keys.write_private(settings.DATA_DIR / name, members[name].read_bytes())
        engines.load(dump)
    database.migrate()
    roles.grant_to_role()
    record_restore()
    for folder in filter(None, (copies.folder(), later_pdfs)):
        later.take_in_copies(folder)


def _how_to_empty() -> str:
    if connection.vendor == "sqlite":
        return f"Move {connection.settings_dict['NAME']} away, with its -wal and -shm files"
    return "Give DATABASE_URL a new database"


def _require_same_installation(present: dict[str, Path], archived: dict[str, Path]) -> None:
    """The seal may have been renewed since the backup. The two then still share a certificate."""
    here, there = (
        {_digest(files[name]) for name in files if name != folders.DEMO_FILE} for files in (present, archived)
    )
    if (here and there and not here & there) or folders.DEMO_FILE in present.keys() - archived.keys():
        raise BackupError(
            f"{settings.DATA_DIR} belongs to another installation. Restore to a new LAPLAN_DATA."
            f" If it is the same one with new keys, also give --later-pdfs {copies.folder()}."
        )


def _kept_files() -> dict[str, Path]:
    paths = [*settings.KEY_DIR.rglob("*"), *settings.DATA_DIR.glob(folders.DEMO_FILE)]
    named = {path.relative_to(settings.DATA_DIR).as_posix(): path for path in sorted(paths)}
    return {name: path for name, path in named.items() if KEPT_FILE.fullmatch(name)}


def unpack(source: Path, scratch: Path) -> dict[str, Path]:
    """Check every byte of the archive before anything is changed."""
    members = {}
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            _check_fit(manifest)
            if DATABASE not in manifest["sha256"]:
                raise ValueError("the database is missing")
            for number, (name, digest) in enumerate(manifest["sha256"].items()):
                if name != DATABASE and not KEPT_FILE.fullmatch(name):
                    raise ValueError(f"{name!r} does not belong in it")
                members[name] = scratch / str(number)
                with archive.open(name) as packed, members[name].open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
                if _digest(members[name]) != digest:
                    raise ValueError(f"{name} does not match its checksum")
    except (
        zipfile.BadZipFile,
        AttributeError,
        zlib.error,
        EOFError,
        RuntimeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        raise BackupError(f"{source} is damaged or is not a Laplan backup: {error}.") from error
    return members


def _check_fit(manifest: dict[str, Any]) -> None:
    known = {".".join(key) for key in MigrationLoader(None).disk_migrations}
    if manifest["format"] != FORMAT or set(manifest["migrations"]) - known:
        raise BackupError("The backup is from a later version of Laplan. Upgrade before restoring it.")
    if manifest["engine"] != connection.vendor:
        raise BackupError(
            f"The backup is of a {manifest['engine']} database, and this one is {connection.vendor}."
            " Check DATABASE_URL."
        )


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
