"""The seal's key and certificate, and every certificate that this installation has sealed with."""

import os
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID
from django.conf import settings

SELF_SIGNED_DAYS = 3653
SMALLEST_RSA_BITS = 2048

SealKey = ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey


class UnusableSeal(Exception):
    """The seal's key or certificate is missing or cannot make a valid seal."""


def seal_path() -> Path:
    """Key and certificates share one file, so that a change of seal is a single step."""
    return settings.KEY_DIR / "seal.pem"


def write_private(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, readable by its owner alone."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".", delete=False) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    Path(file.name).replace(path)


def make_seal(name: str) -> x509.Certificate:
    """Seal from now on with a new, self-signed P-256 certificate."""
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    now = datetime.now(UTC)
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,  # nonRepudiation
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    certificate = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=SELF_SIGNED_DAYS))
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    install_seal(key, [certificate])
    return certificate


def install_seal(key: SealKey, chain: list[x509.Certificate]) -> None:
    """Seal with this from now on. Earlier certificates stay known; their keys are not kept."""
    own = chain[0]
    if not own.not_valid_before_utc <= datetime.now(UTC) <= own.not_valid_after_utc:
        raise UnusableSeal(
            f"The certificate is valid only from {own.not_valid_before_utc:%Y-%m-%d}"
            f" to {own.not_valid_after_utc:%Y-%m-%d}."
        )
    pem = serialization.Encoding.PEM
    remember(own)
    key_text = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    write_private(seal_path(), key_text + b"".join(certificate.public_bytes(pem) for certificate in chain))


def load_seal() -> tuple[SealKey, list[x509.Certificate]]:
    try:
        return read_seal(seal_path().read_bytes())
    except OSError as error:
        raise UnusableSeal(
            f"The seal key {seal_path()} cannot be read: {error.strerror}."
            " For a new installation, run `laplan make_keys` or `laplan install_seal`."
        ) from error


def seal_name() -> str:
    """Whom the present seal names. Empty if there is none that can be read."""
    try:
        subject = load_seal()[1][0].subject
    except UnusableSeal:
        return ""
    kinds = (NameOID.COMMON_NAME, NameOID.ORGANIZATION_NAME)
    return next((str(each.value) for kind in kinds for each in subject.get_attributes_for_oid(kind)), "")


def read_seal(content: bytes, password: bytes | None = None) -> tuple[SealKey, list[x509.Certificate]]:
    """The key and its chain, own certificate first, from PEM or PKCS #12."""
    key: object
    try:
        if b"-----BEGIN" in content:
            key = serialization.load_pem_private_key(content, password)
            certificates = x509.load_pem_x509_certificates(content)
        else:
            key, first, others = pkcs12.load_key_and_certificates(content, password)
            certificates = [first, *others] if first else others
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        raise UnusableSeal(
            "The seal needs a private key and its certificate, as PEM or PKCS #12, and the right password"
            " if it has one."
        ) from error
    if not isinstance(key, SealKey) or (
        isinstance(key, rsa.RSAPrivateKey) and key.key_size < SMALLEST_RSA_BITS
    ):
        raise UnusableSeal(f"The seal key must be ECDSA, or RSA of at least {SMALLEST_RSA_BITS} bits.")
    own = next((each for each in certificates if each.public_key() == key.public_key()), None)
    if own is None:
        raise UnusableSeal("The seal key does not belong to the certificate.")
    usages = [each.value for each in own.extensions if isinstance(each.value, x509.KeyUsage)]
    if not any(usage.content_commitment for usage in usages):
        raise UnusableSeal("The seal certificate's key usage must include nonRepudiation.")
    return key, [own, *(each for each in certificates if each != own)]


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def remember(certificate: x509.Certificate) -> None:
    if not is_known(fingerprint(certificate)):
        write_private(
            _known_path(fingerprint(certificate)), certificate.public_bytes(serialization.Encoding.PEM)
        )


def is_known(sha256: str) -> bool:
    return _known_path(sha256).is_file()


def known_certificates() -> dict[str, str]:
    """As PEM, by fingerprint."""
    return {path.stem: path.read_text() for path in (settings.KEY_DIR / "certificates").glob("*.pem")}


def forget(sha256: str) -> bool:
    known = is_known(sha256)
    _known_path(sha256).unlink(missing_ok=True)
    return known


def _known_path(sha256: str) -> Path:
    return settings.KEY_DIR / "certificates" / f"{sha256}.pem"
