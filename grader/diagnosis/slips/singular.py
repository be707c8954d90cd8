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
    title="Close to singular",
    credit=0.25,
    # It gives no distance, since a few tries would then lead to a right answer.
    message="This is close to {asked}, but it must be within {tolerance:g} rad of it. Work out the exact condition, "
    "and include every offset of the arm.",
)
NOT_SINGULAR = Slip(
    "not_singular",
    title="Not singular",
    credit=0.0,
    message="The Jacobian has full rank at this configuration, so it is not singular. Look for one where the smallest "
    "singular value is zero.",
)
OTHER_SINGULARITY = Slip(
    "other_singularity",
    title="Another singularity",
    credit=0.0,
    message="This configuration is singular, but {finding}. Look for {asked}.",
)


def what_it_is(chain: Chain, q: Array, wanted: str, is_near: bool, tolerance: float) -> tuple[Diagnosis, ...]:
    """The diagnoses for a configuration that is not the singularity of the type `wanted`."""
    found = []
    asked = "a singularity" if wanted == "any" else f"the {wanted} singularity"
    if is_near:
        found.append(NEAR_SINGULAR.diagnosis(asked=asked, tolerance=tolerance))
    if wanted != "any":
        types = singularities_at(chain, q, tolerance)
        if types:
            why = listed(singularity_kinds(chain)[name] for name in types)
            finding = f"it is the {listed(types)} singularity: {why}"
            found.append(OTHER_SINGULARITY.diagnosis(finding=finding, asked=asked))
        elif not found and _has_lost_rank(chain, q):
            found.append(OTHER_SINGULARITY.diagnosis(finding="not in the way that is asked for", asked=asked))
    return tuple(found) or (NOT_SINGULAR.diagnosis(),)


def _has_lost_rank(chain: Chain, q: Array) -> bool:
    rows = singular_rows(chain)
    return bool(rank_tests(chain.jacobian(q)[rows]).rank < usual_rank(chain, rows))
