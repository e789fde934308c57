"""A security key in software, written from the WebAuthn specification."""

import base64
import hashlib
import json
import os

import cbor2
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from laplan.accounts import assertions, passkeys

ORIGIN = "http://localhost:8000"
PRESENT, VERIFIED, ATTESTED = 1, 4, 64


def encoded(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class Key:
    def __init__(self):
        self.private, self.id, self.count = ec.generate_private_key(ec.SECP256R1()), os.urandom(16), 0

    def create(self, options, **wrong):
        point = self.private.public_key().public_numbers()
        public = cbor2.dumps({1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32), -3: point.y.to_bytes(32)})
        client, data = self._parts("create", options, ATTESTED, **wrong)
        data += bytes(16) + len(self.id).to_bytes(2) + self.id + public
        attestation = cbor2.dumps({"fmt": "none", "attStmt": {}, "authData": data})
        return self._answer(clientDataJSON=client, attestationObject=attestation)

    def get(self, options, signed_by=None, **wrong):
        client, data = self._parts("get", options, 0, **wrong)
        signed = data + hashlib.sha256(client).digest()
        signature = (signed_by or self).private.sign(signed, ec.ECDSA(hashes.SHA256()))
        return self._answer(clientDataJSON=client, authenticatorData=data, signature=signature)

    def enrol(self, user, password="demo"):
        enrolment = passkeys.begin_enrolment(user=user, password=password)
        made = self.create(json.loads(passkeys.enrolment_options(user=user, enrolment=enrolment)))
        self.user = user
        self.row = passkeys.enrol(
            user=user, enrolment=enrolment, name="Blue key", credential=json.dumps(made)
        )
        return self

    def proof(self, kind, *digests, **more):
        user = None if kind == "login" else self.user
        asked = assertions.ask(user=user, kind=kind, digests=digests, **more)
        assertions.answer(proof=asked["proof"], credential=json.dumps(self.get(asked["options"])))
        return asked["proof"]

    def _parts(
        self,
        use,
        options,
        more,
        origin=ORIGIN,
        site="localhost",
        flags=PRESENT | VERIFIED,
        count=None,
        **client,
    ):
        self.count += 1
        client = {"type": f"webauthn.{use}", "challenge": options["challenge"], "origin": origin, **client}
        data = (
            hashlib.sha256(site.encode()).digest() + bytes([flags | more]) + (count or self.count).to_bytes(4)
        )
        return json.dumps(client).encode(), data

    def _answer(self, **parts):
        response = {name: encoded(part) for name, part in parts.items()}
        return {"id": encoded(self.id), "rawId": encoded(self.id), "type": "public-key", "response": response}
