"""An answer that was worked out on other numbers than the student's own, as a copied one is."""

from collections.abc import Collection, Iterator

from grader.checking.verdict import Alteration
from grader.diagnosis.slip import Slip
from grader.problem.problem import Problem

EXAMPLE_INPUTS = Slip(
    "example_inputs",
    title="Used the worked example's numbers",
    credit=0.0,
    message="This is the answer for the worked example's {what}. Every student has their own: take yours from the "
    "task page or the starter kit.",
)
OTHER_CONFIGURATION = Slip(
    "other_configuration",
    title="Evaluated at other inputs",
    credit=0.25,
    message="You seem to have used {used} in place of {asked}. Use {asked} exactly as it is given to you.",
)
# Later answers on the same numbers are no follow-through, or a whole copied sheet would earn half its points.
NOT_CARRIED = (EXAMPLE_INPUTS.code, OTHER_CONFIGURATION.code)


def example_slips(problem: Problem, example: Problem | None, inputs: Collection[str]) -> Iterator[Alteration]:
    """Alterations to the worked example's numbers: all of them, and then only those of its arm."""
    if example is None:
        return

    def with_example_inputs(own: Problem) -> Problem:
        if own is problem:
            # The example remembers its answers, so they are worked out once for the whole class.
            return example
        # A formula's hidden configurations, which have another shape, stay.
        theirs = {name: value for name, value in example.inputs.items() if value.shape == own.inputs[name].shape}
        return own.changed(example.chain, theirs)

    yield Alteration(EXAMPLE_INPUTS.diagnosis(what="numbers"), with_example_inputs)
    if inputs and example.chain != problem.chain:
        yield Alteration(EXAMPLE_INPUTS.diagnosis(what="arm"), lambda own: own.changed(example.chain))
