"""Each student's seed. An autograder has no database, so it works the seed out from a secret and their email."""

import hmac


def seed_of(secret: str, assignment_id: str, email: str) -> int:
    """A student's seed. It is the same on every run, cannot be guessed without the secret, and is never 0."""
    student = f"{assignment_id}\n{email.strip().lower()}"
    digest = hmac.digest(secret.strip().encode(), student.encode(), "sha256")
    return int.from_bytes(digest[:6]) + 1
