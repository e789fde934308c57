"""A real SMTP server on loopback, which keeps what it is sent."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller

from tests.hosting.processes import PATIENCE_SECONDS, free_port


class Mailbox:
    def __init__(self):
        self.messages, self.port = [], free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"

    def __enter__(self):
        self._server = Controller(
            self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=PATIENCE_SECONDS
        )
        self._server.start()
        return self

    def __exit__(self, *error):
        self._server.stop()

    def to(self, username, subject=""):
        return [
            message.get_content()
            for message in self.messages
            if f"{username}@example.org" in message["To"] and subject in message["Subject"]
        ]

    @contextmanager
    def down(self):
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"
