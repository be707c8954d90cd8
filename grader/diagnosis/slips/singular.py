"""What a configuration is, if it is not the singularity that was asked for."""

from grader.checking.verdict import Diagnosis
from grader.checking.wording import listed
from grader.diagnosis.slip import Slip
from reference import Chain, rank_tests, singular_rows, singularities_at, singularity_kinds
from reference.batch import Array
from reference.singularities import usual_rank

# In radians.
NEAR = 0.1
NEAR_SINGULAR = Slip(
    "near_singular",
    credit=0.25,
    summary="Within 0.1 rad, unless the task has `tell_near: false`",
    # It gives no distance, since a few tries would then lead to a right answer.
    message="This is close to {asked}, but must be within {tolerance:g} rad of it. Work out the exact "
    "condition, with every offset of the arm in it.",
)
NOT_SINGULAR = Slip(
    "not_singular",
    credit=0.0,
    summary="Full rank",
    message="The Jacobian has full rank here. Check its smallest singular value: at a singularity it is zero.",
)
OTHER_SINGULARITY = Slip(
    "other_singularity",
    credit=0.0,
    summary="Names the kind that it is",
    message="This is singular, but {finding}.",
)


def what_it_is(chain: Chain, q: Array, wanted: str, is_near: bool, tolerance: float) -> tuple[Diagnosis, ...]:
    """For a configuration that misses the singularity of the type `wanted`."""
    found = []
    asked = "a singularity" if wanted == "any" else f"the {wanted} singularity"
    if is_near:
        found.append(NEAR_SINGULAR.told(asked=asked, tolerance=tolerance))
    if wanted != "any":
        types = singularities_at(chain, q, tolerance)
        if types:
            why = listed(singularity_kinds(chain)[name] for name in types)
            finding = f"it is the {listed(types)} singularity: {why}. Look for {asked}"
            found.append(OTHER_SINGULARITY.told(finding=finding))
        elif not found and _has_lost_rank(chain, q):
            found.append(OTHER_SINGULARITY.told(finding=f"it is not {asked}"))
    return tuple(found) or (NOT_SINGULAR.told(),)


def _has_lost_rank(chain: Chain, q: Array) -> bool:
    rows = singular_rows(chain)
    return bool(rank_tests(chain.jacobian(q)[rows]).rank < usual_rank(chain, rows))
