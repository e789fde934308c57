"""The installation's PAdES seal on a PDF. pyHanko is slow to import, so it is imported where it is used."""

import asyncio
import warnings
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from django.utils.translation import gettext_lazy as _

from laplan.documents import keys
from laplan.documents.timestamps import stamped_if_possible

if TYPE_CHECKING:
    from asn1crypto.x509 import Certificate
    from pyhanko.sign.signers import SimpleSigner
    from pyhanko.sign.timestamps import TimeStamper

warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")  # It imports DSA; we never use it.

FIELD_NAME = "Laplan"
ROOM_WITH_TIMESTAMP = 48 * 1024  # Left to pyHanko, the room is found by asking the authority once more.
Answer = TypeVar("Answer")

MESSAGES = {
    "intact": _("The seal is this installation's, and the file is unchanged since it was sealed."),
    "unreadable": _("The file is not a PDF that can be read."),
    "unsealed": _("The PDF has no seal. It may have been printed to a new file or saved by another program."),
    "altered": _("The PDF has been changed since it was sealed."),
    "extended": _("Something has been added to the PDF since it was sealed."),
    "foreign": _("The PDF was not sealed by this installation."),
}


@dataclass(frozen=True, slots=True)
class SealReport:
    """`code` is a key of MESSAGES. The rest is given only for an intact seal, since only then is it true."""

    code: str
    signer: str = ""
    fingerprint: str = ""
    sealed_at: datetime | None = None
    reason: str = ""
    timestamped_at: datetime | None = None
    timestamped_by: str = ""
    """The name in the authority's certificate. Laplan does not judge whether it is to be trusted."""

    @property
    def intact(self) -> bool:
        return self.code == "intact"

    @property
    def message(self) -> str:
        return str(MESSAGES[self.code])


def seal(pdf: bytes, *, reason: str) -> bytes:
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    metadata = signers.PdfSignatureMetadata(
        field_name=FIELD_NAME, reason=reason, md_algorithm="sha256", subfilter=fields.SigSeedSubFilter.PADES
    )
    path = keys.seal_path()
    signer = _signer(path, path.read_bytes() if path.is_file() else b"")

    def sign(timestamper: "TimeStamper | None") -> bytes:
        writer, room = IncrementalPdfFileWriter(BytesIO(pdf)), ROOM_WITH_TIMESTAMP if timestamper else None
        file = signers.sign_pdf(writer, metadata, signer=signer, timestamper=timestamper, bytes_reserved=room)
        if timestamper and not _inspect(file.getvalue(), ()).timestamped_at:
            raise ValueError("The timestamp is not of this seal.")
        return bytes(file.getvalue())

    return _outside_event_loop(lambda: stamped_if_possible(sign))


def _outside_event_loop(work: Callable[[], Answer]) -> Answer:
    """pyHanko starts an event loop, which it cannot in a thread that runs one, as Playwright's does."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(work).result()
    return work()


@lru_cache(maxsize=1)
def _signer(path: Path, content: bytes) -> "SimpleSigner":
    """Cached by the file's content, so that a running process takes up a new certificate."""
    from asn1crypto.keys import PrivateKeyInfo
    from asn1crypto.x509 import Certificate
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
    from pyhanko.sign.signers import SimpleSigner
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    key, chain = keys.load_seal()
    keys.remember(chain[0])
    own, *issuers = (Certificate.load(each.public_bytes(Encoding.DER)) for each in chain)
    return SimpleSigner(
        signing_cert=own,
        signing_key=PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())),
        cert_registry=SimpleCertificateStore.from_certs(issuers),
    )


def inspect_seal(pdf: bytes, *, also_known: Collection[str] = ()) -> SealReport:
    """Whether this installation sealed exactly these bytes, with its present or an earlier certificate.

    `also_known` are the fingerprints of certificates beside those in the folder of keys.
    """
    try:
        return _outside_event_loop(lambda: _inspect(pdf, also_known))
    except Exception:  # A damaged file can fail anywhere in the parser, with any kind of error.
        return SealReport("unreadable")


def _inspect(pdf: bytes, also_known: Collection[str]) -> SealReport:
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
    from pyhanko.sign.validation.generic_cms import extract_tst_data_iter
    from pyhanko_certvalidator import ValidationContext

    signatures = PdfFileReader(BytesIO(pdf)).embedded_regular_signatures
    if not signatures:
        return SealReport("unsealed")
    signature = signatures[0]
    certificate = signature.signer_cert
    if not (certificate.sha256.hex() in also_known or keys.is_known(certificate.sha256.hex())):
        return SealReport("foreign")
    # The certificate is trusted because it is ours, so its expiry does not undo what it has sealed.
    context = ValidationContext(
        trust_roots=[certificate], allow_fetching=False, moment=certificate.not_valid_before
    )
    tokens = extract_tst_data_iter(signature.signer_info, signed=False)
    authority = ValidationContext(
        trust_roots=[each.chosen for token in tokens for each in token["certificates"]], allow_fetching=False
    )
    status = validate_pdf_signature(signature, context, ts_validation_context=authority, skip_diff=True)
    if not (status.intact and status.valid):
        return SealReport("altered")
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        return SealReport("extended")
    stamp = status.timestamp_validity
    if not status.trusted or (stamp and not (stamp.intact and stamp.valid)):
        return SealReport("altered")
    return SealReport(
        "intact",
        signer=_name_in(certificate),
        fingerprint=certificate.sha256.hex(),
        sealed_at=status.signer_reported_dt,
        reason=str(signature.sig_object.get("/Reason", "")),
        timestamped_at=stamp.timestamp if stamp else None,
        timestamped_by=_name_in(stamp.signing_cert) if stamp else "",
    )


def _name_in(certificate: "Certificate") -> str:
    return str(certificate.subject.native.get("common_name", certificate.subject.human_friendly))
