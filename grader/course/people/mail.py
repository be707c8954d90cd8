"""Talks to the mail server, and tells temporary failures from permanent ones."""

import smtplib
import ssl
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from email import policy
from email.header import Header
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from enum import Enum, auto
from typing import Any
from urllib.parse import unquote, urlsplit

from grader.course.people.accounts import is_email
from grader.course.settings import Settings

_TIMEOUT_SECONDS = 10
_MAX_REPLY_LENGTH = 300
# A longer subject is encoded, which also folds it into short lines.
_MAX_PLAIN_SUBJECT_LENGTH = 200
# Headers that we have encoded ourselves go out as they are.
_POLICY = policy.default.clone(refold_source="none")


class FailureKind(Enum):
    """Whether trying again can help."""

    SERVER = auto()  # the server takes no message at present
    TEMPORARY = auto()  # it may take this message later
    PERMANENT = auto()


@dataclass(frozen=True)
class MailFailure:
    """Why a message was not sent."""

    fault: FailureKind
    reason: str


class _Unconfirmed(smtplib.SMTPException):
    """The server fell silent over a message that it may well have taken."""


class _Server(smtplib.SMTP):
    def data(self, msg: Any) -> tuple[int, bytes]:
        try:
            return super().data(msg)
        except smtplib.SMTPServerDisconnected as error:
            if isinstance(error.__context__, TimeoutError):
                raise _Unconfirmed from error
            raise


class _TlsServer(_Server, smtplib.SMTP_SSL):
    pass


def can_send(settings: Settings) -> bool:
    """A mailed link needs the configured address: one taken from a request could be forged."""
    return bool(settings.smtp_url and settings.public_url)


class MailConnection:
    """A connection to the mail server that is opened when needed, and again when the server caps it."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._server: smtplib.SMTP | None = None

    def send(self, address: str, subject: str, text: str) -> MailFailure | None:
        """None if the server took the message."""
        try:
            message = self._message(address, subject, text)
        except ValueError as error:
            return MailFailure(FailureKind.PERMANENT, str(error))
        was_open = self._server is not None
        failure = self._try(message)
        # Servers say "no more on this connection" with several codes, or by hanging up.
        if failure and was_open and failure.fault != FailureKind.PERMANENT:
            failure = self._try(message)
        return failure

    def close(self) -> None:
        """Say goodbye, if the server is still there."""
        server, self._server = self._server, None
        if server:
            with suppress(OSError):
                server.quit()
            server.close()

    def _try(self, message: EmailMessage) -> MailFailure | None:
        try:
            self._server = self._server or _connect(self._settings.smtp_url or "")
        except OSError as error:
            return MailFailure(FailureKind.SERVER, f"The mail server cannot be used: {_reply_in(error)[1]}")
        try:
            self._server.send_message(message)
        except OSError as error:
            self.close()
            return _failure_of(error)
        return None

    def _message(self, address: str, subject: str, text: str) -> EmailMessage:
        if not is_email(address):
            raise ValueError("This is not an email address. Correct it, and mail again.")
        message = EmailMessage(_POLICY)
        message["From"] = self._settings.mail_from
        message["To"] = address
        message["Date"] = formatdate()
        message["Message-ID"] = make_msgid(domain=urlsplit(self._settings.public_url or "").hostname)
        message.set_raw("Subject", _encoded_subject(subject))
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(text)
        return message


def one_line(text: str) -> str:
    """A name or a title, without the line breaks and control characters that could make it look like our own text."""
    return " ".join("".join(" " if unicodedata.category(char) == "Cc" else char for char in text).split())


def _encoded_subject(subject: str) -> str:
    """Python decodes “=?utf-8?q?…?=” in a header that it is given, line breaks included. So we encode it first."""
    text = one_line(subject)
    is_plain = text.isascii() and "=?" not in text and len(text) <= _MAX_PLAIN_SUBJECT_LENGTH
    return text if is_plain else Header(text, "utf-8", header_name="Subject").encode()


def _connect(smtp_url: str) -> smtplib.SMTP:
    url = urlsplit(smtp_url)
    host = url.hostname or ""
    server: smtplib.SMTP
    if url.scheme == "smtps":
        server = _TlsServer(host, url.port or 465, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context())
    elif url.scheme == "smtp+starttls":
        server = _Server(host, url.port or 587, timeout=_TIMEOUT_SECONDS)
        server.starttls(context=ssl.create_default_context())
    else:
        server = _Server(host, url.port or 25, timeout=_TIMEOUT_SECONDS)
    if url.username:
        server.login(unquote(url.username), unquote(url.password or ""))
    return server


def _reply_in(error: OSError) -> tuple[int, str]:
    """The server's code, or 0 if it gave none, and its words."""
    words: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        [(code, words)] = error.recipients.values()
    elif isinstance(error, smtplib.SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error
    else:
        return 0, str(error)[:_MAX_REPLY_LENGTH]
    if isinstance(words, bytes):
        words = words.decode(errors="replace")
    return code, f"{code} {words[:_MAX_REPLY_LENGTH]}"


def _failure_of(error: OSError) -> MailFailure:
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return MailFailure(FailureKind.PERMANENT, "The mail server takes no address with letters beyond ASCII.")
    if isinstance(error, _Unconfirmed):
        # A server that is merely slow would deliver each further try too.
        return MailFailure(
            FailureKind.PERMANENT, "The mail server did not confirm it in time. It may have arrived all the same."
        )
    code, reply = _reply_in(error)
    # 421 closes the connection and 530 asks for a login. Like a refused sender, neither is about this recipient.
    if code in (0, 421, 530) or isinstance(error, smtplib.SMTPSenderRefused):
        return MailFailure(FailureKind.SERVER, f"The mail server takes no mail at present: {reply}")
    if code < 500:
        return MailFailure(FailureKind.TEMPORARY, f"The mail server asked us to try later: {reply}")
    return MailFailure(FailureKind.PERMANENT, f"The mail server refused it: {reply}")
