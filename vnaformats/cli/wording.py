"""Rewords the library's messages for the command line, so that they name flags.

A message gives both spellings of an option, the flag first: `--force (force=True)`. Here the
parenthesis is left out.
"""

import re

import click

_VALUE = r"""(?: "[^"]*"| '[^']*'| [^\s(]+)?"""
_PYTHON_SPELLING = r" \((?:or )?[\w.]+(?:[=(]|\.\w)(?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_BOTH_SPELLINGS = re.compile(rf"(?<![\w-])(--[a-z][a-z-]*{_VALUE}){_PYTHON_SPELLING}")
# Quoted text comes from a file or from the user, so it is matched only to be passed over.
_QUOTED_OR_NAME = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w./\\-])([a-z][a-z_]*)(=True\b|=(?!\S*\w)|(?![\w=/\\]|\.\w))"""
)


def without_python(message: str) -> str:
    """The message without the Python spelling that follows a flag."""
    return _BOTH_SPELLINGS.sub(r"\1", message) if "--" in message else message


def with_flags(message: str, command: click.Command | None) -> str:
    """Like `without_python`; and an argument that stands alone becomes the command's flag."""
    flags = {
        option.name: max(option.opts, key=len)
        for option in (command.params if command else ())
        if isinstance(option, click.Option)
    }

    def as_flag(match: re.Match[str]) -> str:
        name, equals = match.groups()
        is_argument = name in flags and (equals or "_" in name)
        return flags[name] if is_argument else match[0]

    return _QUOTED_OR_NAME.sub(as_flag, without_python(message))
