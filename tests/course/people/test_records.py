"""Merging and erasing reach every table. For a new one, decide what becomes of its rows, and list it here."""

import itertools

import pytest
from sqlalchemy import JSON, Boolean, Double, Integer, LargeBinary, func, insert, select

from grader.course.models import Base, now
from grader.course.models.base import Instant
from grader.course.people import merging, records
from tests.course.people.steps import add, page_of
from tests.world import COURSE

pytestmark = pytest.mark.slow

TABLES = Base.metadata.tables
# Each row is about one person, by a column of its own or through another row.
OF_A_MEMBER = {
    *("enrolments", "passes", "access_links", "outbox"),
    *("variants", "telltales", "worked_solutions", "practice_variants", "extensions", "accommodations", "disclosures"),
    *("submissions", "submitted_files", "stored_verdicts", "grades", "regrades", "regrade_items", "regrade_requests"),
    *("sheets", "sheet_answers", "sheet_uploads", "sheet_files", "sheet_candidates"),
    *("overrides", "hand_marks", "open_scripts", "classmate_matches"),
    *("lms_members", "lms_changes", "lms_scores"),
    *("marks", "mark_changes", "staff_actions", "undo_rows", "regrade_parts"),
}
OF_AN_ACCOUNT = {"api_tokens", "identities", "saved_forms"}
# These name people in their text, where no key leads. Erasing has a step for each.
WITHOUT_A_KEY = {"audit_events", "submission_zips", "zipped_files"}
OF_NOBODY = {
    *("users", "courses", "homework", "homework_versions", "rubric_items", "rubric_starts", "secrets", "chore_leases"),
    *("ended_sessions", "pending_wipes"),
    *("lms_keys", "lms_platforms", "lms_courses", "lms_activities"),
    "lms_launches",  # emptied on use, and gone within hours
}
NUMBERS = itertools.count(1000)


def made_up(column):
    number = next(NUMBERS)
    by_type = {Integer: number, Double: 1.0, Boolean: False, JSON: {}, LargeBinary: b"", Instant: now()}
    return next((value for kind, value in by_type.items() if isinstance(column.type, kind)), f"text {number}")


def fill_every_table(world, login):
    """Give someone a row in every table that can hold one of theirs. Returns the rows' ids."""
    ids = {"users": world.user(login).id, "courses": COURSE, "homework": 1}
    staff_id = world.user("assistant").id
    with world.sessions.begin() as session:
        for table in Base.metadata.sorted_tables:
            if table.name in {*ids, "enrolments", "homework_versions", "audit_events", "pending_wipes"}:
                continue
            row = {}
            for column in table.columns:
                parent = next((key.column.table.name for key in column.foreign_keys), None)
                if parent:
                    row[column.name] = staff_id if column.name in records.AUTHOR_COLUMNS else ids[parent]
                elif not (column.primary_key or column.nullable or column.default):
                    row[column.name] = made_up(column)
            ids[table.name] = session.scalar(insert(table).values(row).returning(table.c.id))
    return ids


def tables_left(world, ids):
    with world.sessions() as session:
        counts = {name: select(func.count()).where(TABLES[name].c.id == ids[name]) for name in ids}
        return {name for name, count in counts.items() if session.scalar(count)}


def test_every_table_is_listed():
    assert set(TABLES) == OF_A_MEMBER | OF_AN_ACCOUNT | WITHOUT_A_KEY | OF_NOBODY


def test_every_key_to_a_user_says_whether_it_is_the_subject_or_the_author():
    assert {
        column.name for column in records.references_to("users")
    } <= records.SUBJECT_COLUMNS | records.AUTHOR_COLUMNS


def test_a_merge_knows_which_row_to_keep_wherever_two_could_collide():
    with_a_key = {column.table.name for column in records.subject_columns() if merging.unique_keys_with(column)}
    settled = merging.NEVER_MOVED | merging.TIED_TO_THE_NUMBERS | merging.ONE_EACH | {"submissions"}
    assert with_a_key - OF_AN_ACCOUNT <= settled


@pytest.mark.parametrize("is_shared", [True, False])
def test_erasing_empties_every_table_of_the_person_and_no_other(each_world, is_shared):
    for course in (1, 2) if is_shared else (1,):
        add(each_world, course, "mo")
    ids = fill_every_table(each_world, "mo")
    assert each_world.visitor("instructor").post(f"{page_of(each_world, 1, 'mo')}/erase", login="mo").status_code == 303
    impersonal = OF_NOBODY & ids.keys()
    assert tables_left(each_world, ids) == (impersonal | OF_AN_ACCOUNT if is_shared else impersonal - {"users"})


def test_a_merge_loses_nothing_but_the_ways_in(each_world):
    for login in ("mo", "mdove"):
        add(each_world, 1, login)
    ids = fill_every_table(each_world, "mo")
    merge = f"{page_of(each_world, 1, 'mo')}/merge"
    assert each_world.visitor("instructor").post(merge, into=each_world.user("mdove").id).status_code == 303
    # The made-up match is with their own work, and marks are calculated anew.
    gone = {"users", "marks", "passes", "access_links", "outbox", "classmate_matches"} | OF_AN_ACCOUNT
    assert ids.keys() - tables_left(each_world, ids) == gone
