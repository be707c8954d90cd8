"""Work an expression out on its own."""

import numpy as np

from grader.expressions import Context, ExpressionScope, evaluate, parse


def value(text, arm=None, angular_first=False, **names):
    names = {**(arm.parameters if arm else {}), **names}
    batched = {name: np.array([given], dtype=float) for name, given in names.items()}
    expression = parse(text)
    expression.check_names(set(names))
    return evaluate(expression, ExpressionScope(Context(arm, angular_first), batched))[0]
