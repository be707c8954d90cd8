"""Changing someone's email address, and what users' text can do in a mail."""

import pytest

from grader.course.people import accounts, mail
from tests.course.people.steps import add, import_roster, opened, opened_by_token, page_of, signed_in, token_of, use
from tests.world import PASSWORD

pytestmark = pytest.mark.slow

OLD, NEW = "old@example.invalid", "new@example.invalid"
CHANGES = {
    "roster": lambda world: import_roster(world, 1, f"login,email\nmo,{NEW}\n"),
    "page": lambda world: world.visitor("instructor").post(f"{page_of(world, 1, 'mo')}/details", email=NEW),
    "adding again": lambda world: add(world, 1, "mo", email=NEW),
}


def invite(world):
    world.visitor("instructor").post("/courses/1/invitations", mail="1")


@pytest.mark.parametrize("how", CHANGES)
def test_a_changed_address_locks_nobody_out_and_opens_nothing_more(world, mailbox, how):
    add(world, 1, "mo", email=OLD)
    invite(world)
    browser = use(world, mailbox.link_for(OLD), PASSWORD)
    token = token_of(browser)
    CHANGES[how](world)
    add(world, 2, "mo", email=NEW)
    assert opened(browser) == opened_by_token(world, token) == {1}
    assert [opened(signed_in(world, login, PASSWORD)) for login in ("mo", NEW)] == [{1}, {1}]

    # If the old address was a stranger's, a new link puts them out.
    world.visitor("instructor").post(f"{page_of(world, 1, 'mo')}/link", mail="1")
    use(world, mailbox.link_for(NEW), "another made-up password")
    assert opened(browser) == set()


def test_the_people_page_says_who_is_invited_at_their_present_address(world, mailbox):
    def page():
        return world.visitor("instructor").get("/courses/1/people").text

    add(world, 1, "mo", email=OLD)
    assert "Not invited" in page()
    invite(world)
    assert "Invited on" in page()
    CHANGES["page"](world)
    assert ("Not invited" in page(), mailbox.deliver()) == (True, [])


@pytest.mark.parametrize(
    "subject",
    [
        "Robotics =?utf-8?q?x=0D=0AReply-To:_y@example.invalid?=",
        "Robotique é =?utf-8?b?DQpCY2M6IHk=?= " + "long " * 60 + "end",
        "Robotics\r\nBcc: y@example.invalid",
        "x" * 1200,
    ],
)
def test_a_subject_arrives_as_the_text_that_it_was(world, mailbox, subject):
    connection = mail.MailConnection(world.settings)
    assert connection.send(NEW, subject, "Hello") is None
    connection.close()
    [message] = mailbox.messages
    assert message["Subject"] == subject.replace("\r\n", " ")
    assert {"Reply-To", "Bcc"}.isdisjoint(message.keys())


def test_an_address_with_an_encoded_word_gets_no_mail(world, mailbox):
    address = "=?utf-8?q?x=40example.invalid=2C_y?=@example.invalid"
    assert not accounts.is_email(address)
    assert mail.MailConnection(world.settings).send(address, "Hello", "Hello").fault == mail.FailureKind.PERMANENT
