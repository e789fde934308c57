import random
import subprocess
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
import time_machine
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.management import CommandError, call_command
from pypdf import PdfWriter

from laplan.documents import keys
from laplan.documents.seal import inspect_seal, seal

PEM = serialization.Encoding.PEM


@pytest.fixture(autouse=True)
def own_keys(settings, tmp_path):
    settings.KEY_DIR = tmp_path / "keys"
    keys.make_seal("First seal")


@pytest.fixture(scope="module")
def pdf():
    writer, file = PdfWriter(), BytesIO()
    writer.add_blank_page(842, 595)
    writer.add_metadata({"/Title": "La30"})
    writer.write(file)
    return file.getvalue()


def issued(key, *, non_repudiation=True, days=30):
    """A certificate from an authority that Laplan has never heard of."""
    now = datetime.now(UTC)
    return (
        x509.CertificateBuilder()
        .subject_name(x509.Name.from_rfc4514_string("CN=Owner"))
        .issuer_name(x509.Name.from_rfc4514_string("CN=Authority"))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=60))
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.KeyUsage(True, non_repudiation, *[False] * 7), critical=True)
        .sign(ec.generate_private_key(ec.SECP256R1()), hashes.SHA256())
    )


def pem_files(folder, key, certificate):
    plain = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "own.key").write_bytes(plain)
    (folder / "own.crt").write_bytes(certificate.public_bytes(PEM))
    return folder / "own.crt", folder / "own.key"


def test_a_sealed_pdf_is_intact(pdf):
    report = inspect_seal(seal(pdf, reason="Plan 2026-001, ophævet"))
    assert (report.intact, report.signer, report.reason) == (True, "First seal", "Plan 2026-001, ophævet")
    assert report.fingerprint == keys.fingerprint(keys.load_seal()[1][0])
    assert report.sealed_at is not None


def test_poppler_agrees(pdf, tmp_path):
    (tmp_path / "plan.pdf").write_bytes(seal(pdf, reason="Plan"))
    text = subprocess.run(["pdfsig", "-nocert", tmp_path / "plan.pdf"], capture_output=True, text=True).stdout
    assert "Signature is Valid" in text
    assert "Total document signed" in text
    assert "ETSI.CAdES.detached" in text


def test_a_changed_byte_shows(pdf):
    sealed = seal(pdf, reason="Plan")
    assert inspect_seal(sealed.replace(b"La30", b"La70", 1)).code == "altered"


def test_an_addition_shows(pdf):
    writer, file = PdfWriter(BytesIO(seal(pdf, reason="Plan")), incremental=True), BytesIO()
    writer.add_metadata({"/Title": "La70"})
    writer.write(file)
    assert inspect_seal(file.getvalue()).code == "extended"
    assert inspect_seal(seal(pdf, reason="Plan") + b"\n").code == "extended"


def test_no_seal_and_another_installations_seal(pdf, settings, tmp_path):
    sealed = seal(pdf, reason="Plan")
    settings.KEY_DIR = tmp_path / "other"
    keys.make_seal("First seal")
    assert inspect_seal(pdf).code == "unsealed"
    assert inspect_seal(sealed).code == "foreign"


def test_junk_is_reported_and_never_raises(pdf):
    sealed = seal(pdf, reason="Plan")
    junk = [b"", b"%PDF-1.7", random.Random(1).randbytes(2000)]
    for content in junk + [sealed[:length] for length in range(10, len(sealed), 331)]:
        report = inspect_seal(content)
        assert not report.intact
        assert report.message


def test_an_owners_certificate_takes_over_and_old_pdfs_stay_intact(pdf, tmp_path):
    before = seal(pdf, reason="Plan")
    key = ec.generate_private_key(ec.SECP256R1())
    call_command("install_seal", *pem_files(tmp_path, key, issued(key)))
    after = seal(pdf, reason="Plan")
    assert [inspect_seal(each).signer for each in (before, after)] == ["First seal", "Owner"]
    with time_machine.travel(datetime.now(UTC) + timedelta(days=5000)):
        assert inspect_seal(before).intact
        assert inspect_seal(after).intact


def test_an_rsa_key_in_pkcs12(pdf, tmp_path, monkeypatch):
    key = rsa.generate_private_key(65537, 2048)
    locked = serialization.BestAvailableEncryption(b"right")
    (tmp_path / "own.p12").write_bytes(
        pkcs12.serialize_key_and_certificates(b"", key, issued(key), [], locked)
    )
    monkeypatch.setenv("LAPLAN_SEAL_PASSWORD", "wrong")
    with pytest.raises(CommandError, match="right password"):
        call_command("install_seal", tmp_path / "own.p12")
    monkeypatch.setenv("LAPLAN_SEAL_PASSWORD", "right")
    call_command("install_seal", tmp_path / "own.p12")
    assert inspect_seal(seal(pdf, reason="Plan")).signer == "Owner"


def test_an_unusable_certificate_is_refused_and_the_seal_stays(pdf, tmp_path):
    key, other = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    edwards = ed25519.Ed25519PrivateKey.generate()
    for given, certificate, cause in [
        (key, issued(key, non_repudiation=False), "nonRepudiation"),
        (key, issued(key, days=-1), "valid only"),
        (key, issued(other), "does not belong"),
        (edwards, issued(edwards), "ECDSA"),
    ]:
        with pytest.raises(CommandError, match=cause):
            call_command("install_seal", *pem_files(tmp_path, given, certificate))
    assert inspect_seal(seal(pdf, reason="Plan")).signer == "First seal"


def test_a_missing_key_is_named(pdf):
    seal(pdf, reason="Plan")
    keys.seal_path().unlink()
    with pytest.raises(keys.UnusableSeal, match="make_keys"):
        seal(pdf, reason="Plan")
