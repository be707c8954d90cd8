"""The functions of the language, a module for each topic of the manual. To add one, write it in its module."""

from grader.expressions.functions import algebra, arm, arrays, calculus, control, entries, motion, paths, poses
from grader.expressions.registry import REGISTERED
from reference import scalars

TOPICS = (
    arm.kinematics,
    arm.dynamics,
    poses.transforms,
    poses.orientation,
    motion.motion,
    calculus.calculus,
    paths.paths,
    algebra.algebra,
    control.control,
    arrays.arrays,
    entries.entries,
)
FUNCTIONS = REGISTERED
# numpy's own spellings.
SYNONYMS = {
    **scalars.SYNONYMS,
    "identity": "eye",
    "matrix_rank": "rank",
    "svdvals": "singular_values",
    "eigvals": "eigenvalues",
    "eigvalsh": "eigenvalues",
    "isclose": "close",
    "matmul": "dot",
    "ravel": "flatten",
    "cumulative_sum": "cumsum",
    "nullspace": "null_space",
}
# What to write for a function that has no place in the language.
_NO_COMPLEX_NUMBERS = " All numbers are real. poles(A) and roots(p) give rows of a real and an imaginary part."
INSTEAD = {
    "real": _NO_COMPLEX_NUMBERS,
    "imag": _NO_COMPLEX_NUMBERS,
    **{f"{name}d": f" Give the angle its unit, as in {name}(30deg)." for name in ("sin", "cos", "tan")},
    "lstsq": " Write lstsq(A, b)[0], or least_squares(A, b).",
    "eig": " Write eigenvalues(A), eigenvectors(A) or poles(A).",
    "zip": " Loop over the indices: [m[i] * c[i] for i in range(3)].",
}
