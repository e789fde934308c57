"""`Idempotency-Key`: the same request again gives the first answer, and does nothing."""

import base64
import hashlib
import json
from collections.abc import Callable
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.contrib.auth.hashers import make_password
from django.http import HttpResponse
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from laplan.accounts import submissions
from laplan.errors import Invalid, ServiceError

HEADER = "Idempotency-Key"
REPLAYED = "Idempotent-Replayed"
LONGEST_KEY = 255
NOT_LET_IN = (403, 429)


def answer_once(view: Any, run: Callable[[], HttpResponse]) -> HttpResponse:
    """A service's refusal is an answer too. Input that cannot be read and a wrong password use up no key."""
    request = view.request
    key = request.headers.get(HEADER)
    if key is None:
        return run()
    if not 0 < len(key.strip()) <= LONGEST_KEY:
        message = _("An Idempotency-Key has from 1 to %(most)d characters.") % {"most": LONGEST_KEY}
        raise Invalid("invalid_request", message)
    content = submissions.content_of(request.get_full_path(), request.data)
    user = view.user
    cipher = _cipher(request.data["password"], f"{user.pk} {key}") if view.answers_with_secret else None
    if first := submissions.claim(user, f"api {key}", content):
        return Response(_opened(first.answer, cipher), first.status, headers={REPLAYED: "true"})
    status, answer = 500, ""
    try:
        try:
            response = run()
        except ServiceError as refusal:
            response = view.handle_exception(refusal)
        status = response.status_code
        if isinstance(response, Response) and status < 500 and status not in NOT_LET_IN:
            body = JSONRenderer().render(response.data) or b"null"
            answer = (cipher.encrypt(body) if cipher else body).decode()
        return response
    finally:
        submissions.settle(status, answer, done=bool(answer))


def _cipher(password: str, key: str) -> Fernet:
    """Opening the stored answer is as hard as guessing the password from its stored hash."""
    slow = make_password(password, salted_hmac("answer", key, algorithm="sha256").hexdigest())
    return Fernet(base64.urlsafe_b64encode(hashlib.sha256(slow.encode()).digest()))


def _opened(answer: str, cipher: Fernet | None) -> Any:
    """A request that failed after its work was stored has no answer. A new password opens no old one."""
    if not answer:
        raise submissions.already_stored()
    try:
        return json.loads(cipher.decrypt(answer) if cipher else answer)
    except InvalidToken:
        raise submissions.already_stored() from None
