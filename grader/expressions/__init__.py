"""The language in which authors write every number, answer and condition, with functions for robotics.

`reference.grammar` reads an expression into a tree, which is walked here. Nothing is compiled or run, and
work and size are bounded.

Every value has a first axis that the author does not see: the batch. It has one row, or one for each of the cases that
are worked out together, such as the times of a table or the hidden configurations at which a formula is tested.
"""

from grader.expressions.context import Context
from grader.expressions.definitions import Defined, OverTimes, Provided
from grader.expressions.evaluation import evaluate
from grader.expressions.functions import FUNCTIONS
from grader.expressions.registry import ResultType
from grader.expressions.result_types import result_type
from grader.expressions.scope import Definition, ExpressionScope
from grader.expressions.syntax import Expression, parse
from reference.errors import ExpressionError

__all__ = [
    "FUNCTIONS",
    "Context",
    "Defined",
    "Definition",
    "Expression",
    "ExpressionError",
    "ExpressionScope",
    "OverTimes",
    "Provided",
    "ResultType",
    "evaluate",
    "parse",
    "result_type",
]
