"""The statuses are written by hand, in the shape that Moodle's grading table gives them."""

import pytest

from grader.course.bulk.worksheet import participants_in

DAY, HOUR = 86400, 3600
ENGLISH = "Identifier,Full name,Email address,Status,Grade,Last modified (submission),Feedback comments"
GERMAN = "ID,Vollständiger Name,E-Mail-Adresse,Stand,Bewertung,Zuletzt geändert (Abgabe),Feedback als Kommentar"


def row_for(header, status):
    row = f'Participant 7,Kim 2 Sample,kim@example.invalid,"{status}",,"Monday, 3 March 2025, 2:15 PM",3 days late'
    return participants_in(f"{header}\n{row}\n")["7"]


@pytest.mark.parametrize("header", [ENGLISH, GERMAN])
@pytest.mark.parametrize(
    ("status", "seconds"),
    [
        ("Submitted for grading - 2 days 3 hours late -  - ", 2 * DAY + 3 * HOUR),
        ("Submitted for grading - 1 min 5 secs late - Graded - ", 65),
        ("1 day late", DAY),
    ],
)
def test_english_lateness_is_worked_out(header, status, seconds):
    assert row_for(header, status).late_seconds == seconds


@pytest.mark.parametrize(
    "status",
    [
        "Zur Bewertung abgegeben - 2 Tage 3 Stunden zu spät - ",
        "Remis pour évaluation - En retard de 5 min 2 s - ",
        "評定のために提出済み - 3時間 遅く提出 - ",
        "Submitted for grading - 3 hours late - Extension granted until: Friday, 7 March 2025, 11:59 PM - ",
    ],
)
def test_other_lateness_is_kept_for_the_instructor_to_read(status):
    row = row_for(GERMAN, status)
    assert (row.late_status, row.late_seconds) == (status.strip(" -"), None)


@pytest.mark.parametrize("header", [ENGLISH, GERMAN])
@pytest.mark.parametrize(
    "status",
    [
        "Submitted for grading -  - ",
        "Zur Bewertung abgegeben",
        "Submitted - Extension granted until: 7 March 2025, 11:59 PM",
    ],
)
def test_dates_names_and_comments_make_nobody_late(header, status):
    assert row_for(header, status) == ("kim@example.invalid", "", None)
