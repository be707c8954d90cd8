"""What the functions of the language need to report a failure."""


class OutOfRange(ValueError):
    """A failure that other numbers might avoid, such as a singular matrix or a target out of reach."""


def describe(shape: tuple[int, ...]) -> str:
    """A value's shape in words."""
    if not shape:
        return "a number"
    if len(shape) == 1:
        return f"a vector of {shape[0]}"
    return f"a {'×'.join(map(str, shape))} {'matrix' if len(shape) == 2 else 'array'}"
