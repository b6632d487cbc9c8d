"""Makes the file names on a command line mean the same on every system."""

import glob
import os
from collections.abc import Iterator

import click


def with_file_names_resolved(command: click.Command, arguments: list[str]) -> list[str]:
    """Expands the wildcards that a Windows shell leaves alone, and protects names like -3dB.s2p.

    click's own expansion is not used, because it also expands brackets and the name of the output.
    """
    positions = set(_positional(command, arguments))
    parameters = [one for one in command.params if isinstance(one, click.Argument)]
    has_output = len(parameters) > 1 and parameters[-1].name == "target"
    inputs = positions - {max(positions, default=0)} if has_output else positions
    resolved = []
    for position, argument in enumerate(arguments):
        if argument.startswith(("~/", "~\\")):
            argument = os.path.expanduser(argument)  # noqa: PTH111 - Path drops a final slash
        if position in positions:
            argument = _unlike_an_option(argument)
        resolved += _expanded(argument) if position in inputs else [argument]
    return resolved


def _positional(command: click.Command, arguments: list[str]) -> Iterator[int]:
    """The positions of the arguments that are neither an option nor the value of one."""
    options = [one for one in command.params if isinstance(one, click.Option)]
    take_a_value = {flag for option in options if not option.is_flag for flag in option.opts}
    remaining = iter(enumerate(arguments))
    for position, argument in remaining:
        if argument == "--":
            yield from (later for later, _ in remaining)
        elif argument in take_a_value:
            next(remaining, None)
        elif argument == "-" or argument[:1] != "-" or _is_file_like_an_option(argument):
            yield position


def _is_file_like_an_option(argument: str) -> bool:
    """No flag has a dot or a slash, so an existing file with one cannot be mistaken for a flag."""
    is_like_a_path = argument.startswith("-") and ("." in argument or "/" in argument)
    return is_like_a_path and os.path.lexists(argument)


def _unlike_an_option(name: str) -> str:
    return f".{os.sep}{name}" if _is_file_like_an_option(name) else name


def _expanded(argument: str) -> list[str]:
    """Only * and ? are wildcards, because simulators often put brackets in file names."""
    if not ("*" in argument or "?" in argument) or os.path.lexists(argument):
        return [argument]
    pattern = argument.replace("[", "[[]")
    matches = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 - may be absolute
    return [_unlike_an_option(one) for one in matches] or [argument]
