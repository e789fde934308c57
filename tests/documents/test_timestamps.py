"""Against a timestamp authority on loopback."""

from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from threading import Event, Thread

import pytest
from asn1crypto import keys as asn1_keys
from asn1crypto import tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.timestamps import DummyTimeStamper
from pyhanko.sign.validation.generic_cms import extract_tst_data_iter
from pypdf import PdfWriter

from laplan.documents.seal import inspect_seal, seal

DER = serialization.Encoding.DER


@pytest.fixture(scope="module")
def stamper():
    key, name = rsa.generate_private_key(65537, 2048), x509.Name.from_rfc4514_string("CN=Test authority")
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(9000))
        .add_extension(x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING]), critical=True)
        .sign(key, hashes.SHA256())
    )
    plain = key.private_bytes(DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return DummyTimeStamper(
        asn1_x509.Certificate.load(certificate.public_bytes(DER)), asn1_keys.PrivateKeyInfo.load(plain)
    )


@pytest.fixture
def authority(stamper, settings):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            server.asked += 1
            if server.fault == "silent":
                over.wait()
                return
            if server.fault == "stamps something else":
                request["message_imprint"]["hashed_message"] = bytes(32)
            answer = (
                b"nonsense" if server.fault == "garbled" else stamper.request_tsa_response(request).dump()
            )
            self.send_response(200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(answer)

    server, over = ThreadingHTTPServer(("127.0.0.1", 0), Handler), Event()
    server.asked, server.fault = 0, None
    settings.TIMESTAMP_URL, settings.TIMESTAMP_SECONDS = f"http://127.0.0.1:{server.server_port}/", 60
    Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    over.set()
    server.shutdown()
    server.server_close()


def sealed():
    writer, file = PdfWriter(), BytesIO()
    writer.add_blank_page(842, 595)
    writer.write(file)
    return seal(file.getvalue(), reason="Plan")


def test_the_seal_carries_the_authoritys_timestamp(authority, stamper):
    pdf = sealed()
    report = inspect_seal(pdf)
    assert (report.intact, report.timestamped_by, authority.asked) == (True, "Test authority", 1)
    [signature] = PdfFileReader(BytesIO(pdf)).embedded_signatures
    [signed] = extract_tst_data_iter(signature.signer_info, signed=False)
    token = signed["encap_content_info"]["content"].parsed
    assert token["gen_time"].native == report.timestamped_at < signature.signer_cert.not_valid_after


@pytest.mark.parametrize("fault", ["silent", "garbled", "stamps something else"])
def test_an_authority_that_fails_stops_no_pdf_and_is_left_alone(authority, settings, caplog, fault):
    authority.fault = fault
    if fault == "silent":
        settings.TIMESTAMP_SECONDS = 0.5
    reports = [inspect_seal(sealed()) for _pdf in range(2)]
    assert [(each.intact, each.timestamped_at) for each in reports] == [(True, None)] * 2
    assert caplog.text.count("without a timestamp") == 1
