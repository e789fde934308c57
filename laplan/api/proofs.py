"""Signing with a passkey."""

import json
from typing import Any

from rest_framework import serializers

from laplan.accounts import assertions, proofs
from laplan.api.protocol.fields import Body, Choice, Name, Text
from laplan.api.protocol.views import Endpoint, call
from laplan.plans.models import SignatureKind


class ProofOrder(Body):
    kind = Choice([*SignatureKind.values, proofs.REVISION])
    digests = serializers.ListField(
        child=Text(),
        allow_empty=False,
        max_length=proofs.MOST_DIGESTS,
        help_text="The digest that you will sign, or one for each night of a series.",
    )
    relay_house = Name(required=False, help_text="For the kind `copy`.")


class ProofAnswer(Body):
    proof = Text()
    credential = serializers.DictField(
        help_text="The passkey's answer: WebAuthn's AuthenticationResponseJSON."
    )


class ProofSerializer(serializers.Serializer):
    proof = serializers.CharField(help_text="Once answered, give it in the place of the password.")


class NewProofSerializer(ProofSerializer):
    statement = serializers.DictField(help_text="What the passkey signs. The challenge is its SHA-256.")
    options = serializers.DictField(help_text="WebAuthn's PublicKeyCredentialRequestOptionsJSON.")


class Proofs(Endpoint):
    @call("post", body=ProofOrder, answer=NewProofSerializer, status=201)
    def create(self, **order: Any) -> dict[str, Any]:
        """Get a challenge for your passkey. 400 `passkeys_off` unless the installation has passkeys on."""
        return assertions.ask(user=self.user, **order)

    @call("post", body=ProofAnswer, answer=ProofSerializer, detail=False)
    def answer(self, proof: str, credential: dict[str, Any]) -> dict[str, str]:
        """Give the passkey's answer. The proof is then good for one call that signs what it states."""
        assertions.answer(proof=proof, credential=json.dumps(credential))
        return {"proof": proof}
