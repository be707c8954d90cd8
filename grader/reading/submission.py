"""Read all the files of one submission."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePosixPath

from grader.reading import archive
from grader.reading.errors import RUN_YOUR_PROGRAM, LimitError, NoResultsError, ProgramError, ReadError
from grader.reading.file import File
from grader.reading.formats import all_formats, read_file, suffixes
from grader.reading.joint_numbering import declared_joints, with_joint_numbers
from grader.reading.limits import MAX_ARCHIVE_DEPTH, MAX_FILES, MAX_NAME_LENGTH, MAX_UPLOAD_BYTES, counting
from grader.reading.places import MAX_PATH_LENGTH, Place, printable
from grader.reading.skipped_files import is_skipped_picture, may_hold_answers
from grader.reading.starter_kit import RUN_THE_SCRIPT
from grader.reading.units import SI, Units, asking_for
from grader.reading.unsupported import PICTURE
from grader.reading.values import Found, Reading, Unreadable, Upload, is_program, is_scalar

_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_IN_TESTS = re.compile(r"/(?:tests?/|(?:test_\w++|\w+_test|conftest)\.py$)", re.IGNORECASE)
_MOST_NOTES = 20


def read(uploads: Sequence[Upload], units: Units = SI, *, takes_words: bool = False) -> Reading:
    """Every value in the files. Raises ReadError when there is none. Any other error is our bug.

    `takes_words` says that some answer is written in words, so that a file with no number in it may hold results.
    """
    if not uploads:
        raise ReadError("Nothing was handed in. Choose a file, or paste your results.")
    if len(uploads) > MAX_FILES:
        raise LimitError(f"This is over the limit of {MAX_FILES} files. Hand in only your answers, or a zip.")
    if sum(len(upload.data) for upload in uploads) > MAX_UPLOAD_BYTES:
        raise LimitError(f"The upload is over the limit of {MAX_UPLOAD_BYTES // 10**6} MB. Hand in only your answers.")
    collector = _Collector(takes_words)
    with counting({}), asking_for(units):
        for upload in uploads:
            collector.add(printable(upload.name, MAX_PATH_LENGTH), partial(bytes, upload.data), 0)
    notes = collector.notes
    if not collector.has_values:
        kind_of_error = ProgramError if collector.has_program else ReadError
        raise kind_of_error("\n".join((notes + collector.passed_over)[:_MOST_NOTES]))
    if collector.archived_kit and not any(found.source.endswith("submission.json") for found in collector.found):
        notes.insert(0, collector.archived_kit)
    elif is_program(collector.found):
        notes.insert(0, RUN_YOUR_PROGRAM)
    values = with_joint_numbers(_with_tests_last(collector.found), collector.declared_joints)
    return Reading(tuple(values), tuple(notes[:_MOST_NOTES]))


def _with_tests_last(values: Sequence[Found]) -> Sequence[Found]:
    """A project's tests hold made-up values, which count only where nothing else has their name."""
    sources = {found.source for found in values}
    tests = set(filter(_IN_TESTS.search, sources))
    if tests == sources:
        return values
    return [replace(found, tentative=True) if found.source in tests else found for found in values]


@dataclass
class _Collector:
    takes_words: bool
    found: list[Found] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Code, reports and pictures in an archive are worth a word only when it holds nothing else.
    passed_over: list[str] = field(default_factory=list)
    has_values: bool = False
    has_program: bool = False
    # What to say of the starter script in an archive, if the file that it writes is not there too.
    archived_kit: str = ""
    unnamed: int = 0
    declared_joints: set[int] = field(default_factory=set)

    def add(self, source: str, unpack: Callable[[], bytes], depth: int) -> None:
        try:
            entries = self._open(source, unpack(), depth)
        except NoResultsError as error:
            if self.takes_words and error.words:
                self._keep(source, list(error.words))
                return
            self.has_program |= isinstance(error, ProgramError)
            (self.passed_over if depth else self.notes).append(f"{source}: {error}")
            if depth and str(error) == RUN_THE_SCRIPT:
                self.archived_kit = self.passed_over[-1]
            return
        except ReadError as error:
            entries = [Found("", source, Unreadable(str(error)))]
        self._keep(source, entries)

    def _open(self, source: str, data: bytes, depth: int) -> list[Found]:
        if data.startswith(b"\x1f\x8b"):
            data, source = archive.gunzip(data), source.removesuffix(".gz")
        if data[257:262] == b"ustar" and not data.startswith(b"PK"):
            members = archive.open_tar(data)
        else:
            file = File(data, PurePosixPath(source).suffix.lower())
            self.declared_joints |= declared_joints(file.text)
            entries = read_file(file)
            if entries is not None:
                return entries
            members = file.members
        if depth >= MAX_ARCHIVE_DEPTH:
            raise LimitError(f"Archives are nested deeper than the limit of {MAX_ARCHIVE_DEPTH}. Make a single zip.")
        paths = [path for path in members if may_hold_answers(path)]
        pictures = [path for path in members if is_skipped_picture(path)]
        if pictures:
            self.passed_over.append(f"{source}/{printable(pictures[0], MAX_PATH_LENGTH)}: {PICTURE}")
        elif not paths:
            raise NoResultsError("The archive is empty, or holds no results. Add the file with your answers.")
        slow_suffixes = suffixes(known for known in all_formats() if known.is_slow)
        for path in sorted(paths, key=lambda path: path.lower().endswith(slow_suffixes)):
            self.add(f"{source}/{printable(path, MAX_PATH_LENGTH)}", members[path], depth + 1)
        return []

    def _keep(self, source: str, entries: list[Found]) -> None:
        values = []
        for found in entries:
            # What is unreadable and has no name is a fault of the whole file.
            if not found.name and isinstance(found.value, Unreadable):
                self.notes.append(f"{source}: {found.value.message}")
            else:
                values.append(found)
        self.has_values = self.has_values or bool(values)
        if len(entries) == 1 and not values:
            # The fault of J.mat is why J cannot be read.
            entries = values = [replace(entries[0], tentative=True)]
        main = _main_value(entries)
        stem = _stem(source)
        for found in values:
            self.found.append(self._named(found, source, stem if found is main else ""))

    def _named(self, found: Found, source: str, file_name: str) -> Found:
        """The value with its source, and with a name that is safe to show."""
        name = printable(found.name, MAX_NAME_LENGTH) or file_name
        if not name:
            self.unnamed += 1
            name = f"unnamed {self.unnamed}"
        other_names = (*found.other_names, file_name) if file_name else found.other_names
        rivals = tuple(
            replace(rival, name=name + rival.name.removeprefix(found.name), source=source, place=_safe(rival.place))
            for rival in found.rivals
        )
        earlier = tuple(self._named(version, source, "") for version in found.earlier)
        place = _safe(found.place)
        return replace(
            found, name=name, source=source, other_names=other_names, rivals=rivals, earlier=earlier, place=place
        )


def _safe(place: Place) -> Place:
    """The place with a name and an excerpt that can be stored and shown."""
    if len(place.variable) <= MAX_NAME_LENGTH and (place.variable + place.excerpt).replace("\n", "").isprintable():
        return place
    excerpt = "\n".join(printable(line, len(line)) for line in place.excerpt.split("\n"))
    return replace(place, variable=printable(place.variable, MAX_NAME_LENGTH), excerpt=excerpt)


def _stem(source: str) -> str:
    """`hw/J (1).txt` is J."""
    file_name = re.split(r"[/\\]", source)[-1]
    return _COPY_NUMBER.sub("", file_name.split(".")[0])[:MAX_NAME_LENGTH]


def _main_value(entries: list[Found]) -> Found | None:
    """The one value that the file's name can stand for."""
    entries = [found for found in entries if not found.is_assembled] or entries
    sure = [found for found in entries if not found.tentative]
    matrices = [found for found in sure if not is_scalar(found.value)]
    unnamed = [found for found in matrices if not found.name]
    for group in (entries, sure, matrices, unnamed):
        if len(group) == 1:
            return group[0]
    return None
