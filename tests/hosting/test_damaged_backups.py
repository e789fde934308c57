import hashlib
import json
import zipfile

import pytest
from django.db import connection

from laplan.hosting.backups import unpack
from laplan.hosting.engines import BackupError

FILES = {"database": b"rows" * 500, "keys/seal.pem": b"key"}


def write(path, files=FILES, listed=None, **changes):
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in (listed or files).items()}
    manifest = {"format": 1, "engine": connection.vendor, "migrations": [], "sha256": digests} | changes
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"manifest.json": json.dumps(manifest), **files}.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"files": FILES | {"database": b"other"}, "listed": FILES}, "checksum"),
        ({"files": {"database": FILES["database"]}, "listed": FILES}, "keys/seal.pem"),
        ({"files": {"keys/seal.pem": b"key"}}, "database is missing"),
        ({"files": FILES | {"keys/../../outside": b"x"}}, "does not belong"),
        ({"migrations": ["plans.9999_later"]}, "later version"),
        ({"engine": "oracle"}, "oracle"),
        ({"sha256": ["database", "keys/seal.pem"]}, "damaged"),
    ],
)
def test_an_archive_that_does_not_fit_is_refused(tmp_path, changes, cause):
    with pytest.raises(BackupError, match=cause):
        unpack(write(tmp_path / "backup.zip", **changes), tmp_path)


def test_a_changed_byte_or_a_cut_never_restores_other_content(tmp_path):
    path = write(tmp_path / "backup.zip")
    whole = path.read_bytes()
    refused = 0
    for place in range(0, len(whole), 7):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            try:
                assert {name: file.read_bytes() for name, file in unpack(path, tmp_path).items()} == FILES
            except (BackupError, OSError):
                refused += 1
    assert refused > len(whole) / 7
