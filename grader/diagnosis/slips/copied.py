"""An answer that was worked out on other numbers than the student's own, as a copied one is."""

from collections.abc import Collection, Iterator

from grader.checking.verdict import Alteration
from grader.diagnosis.slip import Slip
from grader.problem.problem import Problem

EXAMPLE_INPUTS = Slip(
    "example_inputs",
    credit=0.0,
    summary="Solved for the worked example",
    message="This fits the worked example's {what}. Every student has their own: take yours from the task page or the "
    "starter kit.",
)
OTHER_CONFIGURATION = Slip(
    "other_configuration",
    credit=0.25,
    summary="Right at other inputs: others of the assignment, or joint values in the student's file",
    message="This is right for {used}, but the task asks for it with {asked} as you were given it.",
)
# Later answers on the same numbers are no follow-through, or a whole copied sheet would earn half its points.
NOT_CARRIED = (EXAMPLE_INPUTS.code, OTHER_CONFIGURATION.code)


def example_slips(problem: Problem, example: Problem | None, inputs: Collection[str]) -> Iterator[Alteration]:
    """All of the example's numbers, and then only its arm, if that differs for a task with these inputs."""
    if example is None:
        return

    def with_example_inputs(own: Problem) -> Problem:
        # A formula's hidden configurations, which have another shape, stay.
        theirs = {name: value for name, value in example.inputs.items() if value.shape == own.inputs[name].shape}
        return own.changed(example.chain, theirs)

    yield Alteration(EXAMPLE_INPUTS.told(what="numbers"), with_example_inputs)
    if inputs and example.chain != problem.chain:
        yield Alteration(EXAMPLE_INPUTS.told(what="arm"), lambda own: own.changed(example.chain))
