"""How a command refuses."""

import click


class Refusal(click.ClickException):
    """Bad input: the cause goes to standard error and the exit status is 2."""

    exit_code = 2
