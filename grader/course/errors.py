"""Why an operation was refused."""


class CourseError(Exception):
    """The message names the cause and the fix, and is fit to show to whoever asked."""
