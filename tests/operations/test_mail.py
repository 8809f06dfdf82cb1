"""A real `serve` sends a password link through a real mail server."""

import email
import email.policy
import re
import ssl

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from surveys.models import User
from tests.operations.faults import Person
from tests.server import free_port

pytestmark = pytest.mark.django_db(transaction=True)


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.append((envelope.mail_from, envelope.rcpt_tos, message.get_content()))
        return "250 OK"


def test_a_link_goes_out_over_starttls_with_the_password_in_the_url(gate, crew, tmp_path):
    User.objects.update(email="crew@example.org")
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    # A later sign-in would use the link up.
    inbox, person = Inbox(), Person(crew)
    post_office = Controller(
        inbox,
        hostname="127.0.0.1",
        port=free_port(),
        server_hostname="localhost",
        tls_context=tls,
        require_starttls=True,
        auth_required=True,
        authenticator=lambda *args: AuthResult(success=args[-1] == (b"office", b"p@ss:word")),
    )
    server = gate.server(
        FISHTALLY_URL="http://fish.example.org",
        FISHTALLY_EMAIL_URL=f"smtp+starttls://office:p%40ss%3Aword@127.0.0.1:{post_office.port}",
        SSL_CERT_FILE=str(tmp_path / "authority.pem"),
    )
    post_office.start()
    try:
        with server:
            person.submit(server, "/password/forgotten/", {"email": "Crew@example.org"})
            [(sender, recipients, text)] = inbox
            assert (sender, recipients) == ("fishtally@fish.example.org", ["crew@example.org"])
            path = re.search(r"http://fish\.example\.org(/\S+)", text)[1]
            assert person.ask(server, path).status == 302
    finally:
        post_office.stop()
