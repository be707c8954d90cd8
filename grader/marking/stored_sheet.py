"""An answer sheet as it was handed in. Marking takes its values as they are, and reads no file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

import numpy as np

from grader.assignments import Task
from grader.marking.report import NoAnswer, Unused
from grader.reading import Candidate, Found, Unreadable
from grader.reading.writing.as_json import value_from_json
from reference.batch import Array

_WORDS = Unreadable("This answer is in words, but the task asks for numbers or a formula.")


class StoredAnswer(TypedDict):
    """One answer of a sheet that was handed in."""

    # In the form of `value_to_json`. None if it could not be read, or if staff mark the task.
    value: dict[str, Any] | None
    # Why there is no value.
    problem: str
    # The answer as the student saw it written.
    text: str
    tex: str | None
    description: str
    # "typed", or such as "J in log.txt, line 12".
    origin: str
    # What it was called in the student's files, and where it stood. A typed answer has the task's name.
    label: str
    source: str
    page: int | None


@dataclass(frozen=True)
class StoredSheet:
    """The answers by the names of their tasks. It stands in for the values that are found in files."""

    answers: Mapping[str, StoredAnswer]
    # Joint values that stood beside the answers in the uploads, in radians. Only diagnoses look at them.
    configurations: Mapping[str, list[float]] = field(default_factory=dict)
    unused: tuple[Unused, ...] = ()
    notes: tuple[str, ...] = ()

    def value_for(self, task: Task) -> Found | NoAnswer:
        """What the student handed in for a task. A task that was renamed since finds it by an alias."""
        answer = next((self.answers[name] for name in (task.name, *task.aliases) if name in self.answers), None)
        if answer is None:
            return NoAnswer("missing", "This answer was empty on your sheet.")
        if answer["value"] is None:
            return NoAnswer("unreadable", answer["problem"] or _WORDS.message)
        content = value_from_json(answer["value"])
        if isinstance(content, str):
            return Found(answer["label"], answer["source"], _WORDS, page=answer["page"], text=content)
        return Found(answer["label"], answer["source"], content, page=answer["page"])

    def candidates_for(self, task: Task) -> tuple[Candidate, ...]:
        """None, because the student has made their choices on the sheet."""
        return ()

    @property
    def spare_configurations(self) -> dict[str, Array]:
        """The joint values that a wrong answer may have been worked out for, by name."""
        return {name: np.array(values) for name, values in self.configurations.items()}

    def for_arm_with(self, joints: int) -> "StoredSheet":
        """Without the configurations of another length, which an edit to the arm can leave."""
        fitting = {name: values for name, values in self.configurations.items() if len(values) == joints}
        return replace(self, configurations=fitting)

    def to_json(self) -> dict[str, Any]:
        """Plain data, which are the constructor's arguments."""
        return {"answers": self.answers, "configurations": self.configurations}

    def as_text(self) -> str:
        """The sheet for a person to read."""
        lines = [f"{name} =\n{one['text'] or '(too long to write out)'}\n" for name, one in self.answers.items()]
        return "\n".join(lines)
