"""Users, their passwords, and their API tokens."""

import hashlib
import re
import secrets
from functools import cache

from sqlalchemy import bindparam, delete, select, update
from sqlalchemy.orm import Session
from werkzeug.security import check_password_hash, generate_password_hash

from grader.course import audit
from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.models.people import AccessGrant, AccessLink, ApiToken, Enrolment, Identity, Secret, User
from grader.course.people import grants
from grader.course.people.grants import Bearer
from grader.course.storage.database import insert_if_absent

MIN_PASSWORD_LENGTH = 10
MAX_PASSWORD_LENGTH = 200
MAX_NAME_LENGTH = 200
MAX_TOKENS = 20
# Each costs a password check at sign-in.
_MAX_ACCOUNTS_PER_ADDRESS = 3
_EMAIL = re.compile(r"""[^\s@<>(),;:"\\\[\]]+@[\w-]+(\.[\w-]+)+""")


def normal_login(login: str) -> str:
    """A login or an email address as it is stored."""
    return login.strip().lower()


def is_email(text: str) -> bool:
    """Whether this has the shape of one address."""
    if "=?" in text:
        return False  # mail programs would decode what follows, and so reach another address
    return len(text) <= MAX_NAME_LENGTH and text.isprintable() and _EMAIL.fullmatch(text) is not None


def check_identity(login: str, name: str, email: str | None) -> None:
    """Refuse a login, name or address that cannot be stored."""
    if not login or len(login) > MAX_NAME_LENGTH or not login.isprintable() or " " in login:
        raise CourseError(f"“{login[:60]}” cannot be a login. Use a username or an email address, with no spaces.")
    if not name.strip() or len(name) > MAX_NAME_LENGTH:
        raise CourseError(f"Give {login} a name of 1 to {MAX_NAME_LENGTH} characters.")
    if email and not is_email(email):
        raise CourseError(f"“{email[:60]}” is not an email address. Correct it or leave it out.")


def create_user(session: Session, login: str, name: str, email: str | None = None, *, trusted: bool = True) -> User:
    """Make an account. `trusted` is false when its address is only an instructor's word."""
    user = new_user(login, name, email, trusted=trusted)
    session.add(user)
    session.flush()
    return user


def new_user(login: str, name: str, email: str | None, *, trusted: bool) -> User:
    """An account that is not stored yet, for a caller that stores many at once."""
    login = normal_login(login)
    email = normal_login(email or "") or (login if is_email(login) else None)
    check_identity(login, name, email)
    return User(login=login, name=name.strip(), email=email, email_trusted=trusted)


def find_user(session: Session, login: str) -> User | None:
    """By login, or else by an email address that only one account has."""
    login = normal_login(login)
    user = session.scalar(select(User).where(User.login == login))
    if user:
        return user
    with_address = session.scalars(select(User).where(User.email == login).limit(2)).all()
    return with_address[0] if len(with_address) == 1 else None


def own_address(user: User) -> str | None:
    """An address that is known to be the owner's, if there is one."""
    if user.email and user.email_trusted:
        return user.email
    return user.login if is_email(user.login) else None


def is_own_address(user: User, address: str | None) -> bool:
    """Whether whoever reads this address is the account's owner."""
    return address is not None and address in (user.login, own_address(user))


def has_owner(session: Session, user: User) -> bool:
    """Whether someone can sign in to the whole account."""
    identities = select(Identity.id).where(Identity.user_id == user.id, Identity.is_owner)
    return user.password_hash is not None or session.scalar(identities.limit(1)) is not None


def make_admin(session: Session, login: str, name: str | None, email: str | None) -> User:
    """Make an account an administrator, or make a new one."""
    user = find_user(session, login)
    if user is None or not is_own_address(user, normal_login(login)):
        user = create_user(session, login, name or login, email)
    if email:
        check_identity(user.login, user.name, normal_login(email))
        user.email, user.email_trusted = normal_login(email), True
    if not user.is_admin:
        user.is_admin = True
        audit.record(session, None, None, "admin", f"Made {user.login} an administrator")
    return user


def has_admin(session: Session) -> bool:
    """Whether the service has been set up."""
    return session.scalar(select(User.id).where(User.is_admin).limit(1)) is not None


def hash_new_password(password: str) -> str:
    """Refuses one that is too short or too long."""
    if not MIN_PASSWORD_LENGTH <= len(password) <= MAX_PASSWORD_LENGTH:
        raise CourseError(f"Choose a password of {MIN_PASSWORD_LENGTH} to {MAX_PASSWORD_LENGTH} characters.")
    return generate_password_hash(password)


def set_password(session: Session, user: User, password: str) -> None:
    """Give the account to whoever knows this password, and to nobody else."""
    password_hash = hash_new_password(password)
    shut_everyone_out(session, user)
    user.password_hash = password_hash
    audit.record(session, user, None, "password", f"Set the password of {user.login}")


def shut_everyone_out(session: Session, user: User) -> None:
    """End every way into an account."""
    end_sessions(session, user)
    spend_links(session, user)
    user.password_hash = None
    session.execute(delete(AccessGrant).where(AccessGrant.user_id == user.id))
    session.execute(delete(Identity).where(Identity.user_id == user.id))


def end_sessions(session: Session, user: User) -> None:
    """Sign every browser out, and revoke every token."""
    user.session_key = secrets.token_urlsafe()
    live = (ApiToken.user_id == user.id, ApiToken.revoked_at.is_(None))
    session.execute(update(ApiToken).where(*live).values(revoked_at=now()))


def spend_links(session: Session, user: User) -> None:
    """Make every link to an account useless."""
    unspent = (AccessLink.user_id == user.id, AccessLink.used_at.is_(None))
    session.execute(update(AccessLink).where(*unspent).values(used_at=now()))


@cache
def _decoy_hash() -> str:
    return generate_password_hash(secrets.token_urlsafe())


def authenticate(session: Session, login: str, password: str) -> Bearer | None:
    """What a password opens, given with a login or an email address."""
    candidates = _ways_in(session, normal_login(login))
    if not candidates:
        # An unknown login costs the same time as a known one, so timing does not reveal who has an account.
        check_password_hash(_decoy_hash(), password)
    for candidate in candidates:
        bearer = _opened_by(password, candidate)
        if bearer:
            return bearer
    return None


def _ways_in(session: Session, login: str) -> list[Bearer]:
    """For each account that this may name, everything that a password could open."""
    named = select(User).where((User.login == login) | (User.email == login))
    likeliest_first = (User.login != login, User.email_trusted.desc(), User.id)
    users = session.scalars(named.order_by(*likeliest_first).limit(_MAX_ACCOUNTS_PER_ADDRESS)).all()
    ways = []
    for user in users:
        held = [one for one in grants.grants_of(session, user) if one.password_hash]
        if held or user.password_hash:
            ways.append(Bearer(user, user.password_hash is not None, held))
    # An address that only one course knows opens only its own grant. Otherwise each would buy more guesses.
    mailed = (
        select(User, AccessGrant).join(AccessGrant, AccessGrant.user_id == User.id).where(AccessGrant.address == login)
    )
    # A course may have changed the address since it invited them.
    in_that_course = (AccessGrant.user_id == Enrolment.user_id) & (AccessGrant.course_id == Enrolment.course_id)
    listed = select(User, AccessGrant).join(Enrolment, Enrolment.user_id == User.id).join(AccessGrant, in_that_course)
    for query in (mailed, listed.where(Enrolment.email == login)):
        with_password = query.where(AccessGrant.password_hash.is_not(None)).limit(_MAX_ACCOUNTS_PER_ADDRESS)
        ways += [Bearer(user, False, [one]) for user, one in session.execute(with_password) if user not in users]
    return ways


def _opened_by(password: str, candidate: Bearer) -> Bearer | None:
    owners_hash = candidate.user.password_hash if candidate.is_owner else None
    hashes = {owners_hash, *(one.password_hash for one in candidate.grants)}
    fitting = {stored for stored in hashes if stored and check_password_hash(stored, password)}
    if not fitting:
        return None
    held = [one for one in candidate.grants if one.password_hash in fitting]
    return Bearer(candidate.user, owners_hash in fitting, held)


def change_password(session: Session, asking: Bearer, current: str, new: str) -> Bearer | None:
    """Replace a password wherever it is used, and end what was signed in with it. None if `current` is wrong."""
    user = asking.user
    # A grant must not be a way to try guesses at the account's other passwords.
    bearer = _opened_by(current, Bearer(user, True, grants.grants_of(session, user)) if asking.is_owner else asking)
    if bearer is None:
        return None
    password_hash = hash_new_password(new)
    if bearer.is_owner:
        user.password_hash = password_hash
        end_sessions(session, user)
    key = grants.new_key()
    for one in bearer.grants:
        one.key, one.password_hash = key, password_hash
    audit.record(session, user, None, "password", f"Set the password of {user.login}")
    return bearer


def user_of_session(session: Session, user_id: int, session_key: str) -> User | None:
    """None once the user has been signed out everywhere."""
    user = session.get(User, user_id)
    return user if user and secrets.compare_digest(user.session_key, session_key) else None


def token_hash(token: str) -> str:
    """A fast hash is enough: tokens are random, so there is nothing to guess."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def tokens_of(session: Session, bearer: Bearer) -> list[ApiToken]:
    """The live tokens that a sign-in may see and revoke: for a grant, those that were made with it."""
    live = select(ApiToken).where(ApiToken.user_id == bearer.user.id, ApiToken.revoked_at.is_(None))
    tokens = session.scalars(live.order_by(ApiToken.id))
    if bearer.is_owner:
        return list(tokens)
    return [token for token in tokens if not token.is_owner and bearer.keys & _grant_keys(token)]


def _grant_keys(token: ApiToken) -> set[str]:
    return set((token.grant_keys or "").split())


def create_token(session: Session, maker: User | Bearer, name: str) -> str:
    """A token that opens what its maker's sign-in does. A plain user stands for the account's owner."""
    bearer = Bearer(maker, is_owner=True) if isinstance(maker, User) else maker
    user = bearer.user
    if len(tokens_of(session, bearer)) >= MAX_TOKENS:
        raise CourseError(f"You have {MAX_TOKENS} tokens already. Revoke one first.")
    token = f"kg_{secrets.token_urlsafe(32)}"
    keys = " ".join(sorted(bearer.keys))
    session.add(
        ApiToken(user_id=user.id, name=name, token_hash=token_hash(token), is_owner=bearer.is_owner, grant_keys=keys)
    )
    audit.record(session, user, None, "token", f"Created the API token “{name}” of {user.login}")
    return token


def revoke_token(session: Session, user: User, token: ApiToken) -> None:
    """Make a token useless."""
    token.revoked_at = token.revoked_at or now()
    audit.record(session, user, None, "token", f"Revoked the API token “{token.name}” of {user.login}")


# This runs for every request to the API, so it is built once.
_WITH_LIVE_TOKEN = select(User, ApiToken).join(ApiToken).filter_by(token_hash=bindparam("hash"), revoked_at=None)


def bearer_of_token(session: Session, token: str) -> Bearer | None:
    """None for a token that is unknown or revoked."""
    found = session.execute(_WITH_LIVE_TOKEN, {"hash": token_hash(token)}).first()
    if found is None:
        return None
    user, stored = found
    return grants.bearer_of(session, user, is_owner=stored.is_owner, keys=_grant_keys(stored))


def stored_secret_key(session: Session) -> str:
    """The key that signs cookies, made on first use."""
    insert_if_absent(session, Secret, name="session", value=secrets.token_urlsafe(48))
    return session.scalars(select(Secret.value).where(Secret.name == "session")).one()
