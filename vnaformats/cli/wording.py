"""Rewords the library's messages so that they name flags, and suggests what a typo meant.

A message gives both spellings of an option, the flag first: `--force (force=True)`. The command
line leaves out the part in brackets.
"""

import re
from collections.abc import Iterable

import click

_VALUE = r"""(?: "[^"]*"| '[^']*'| [^\s(]+)?"""
_PYTHON_SPELLING = r" \((?:or )?\.?\w+(?=[=(\[]|\.\w)(?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_BOTH_SPELLINGS = re.compile(rf"(?<![\w-])(--[a-z][a-z-]*{_VALUE}){_PYTHON_SPELLING}")
# Quoted text comes from a file or from the user, so it is matched here and left unchanged.
_QUOTED_OR_NAME = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w./\\-])([a-z][a-z_]*)(=True\b|=(?![\w\"\[(-])|(?![\w=/\\]|\.\w))"""
)


def without_python(message: str) -> str:
    """The message without the Python spelling that follows a flag."""
    return _BOTH_SPELLINGS.sub(r"\1", message) if "--" in message else message


def with_flags(message: str, command: click.Command | None) -> str:
    """Like `without_python`, but also replaces a bare Python argument by the command's flag."""
    flags = {
        option.name: max(option.opts, key=len)
        for option in (command.params if command else ())
        if isinstance(option, click.Option)
    }

    def as_flag(match: re.Match[str]) -> str:
        name, equals = match.groups()
        is_subject = match.start() == 0 and match.string.startswith((" is ", " must "), match.end())
        is_argument = name in flags and (equals or "_" in name or is_subject)
        return flags[name] if is_argument else match[0]

    return _QUOTED_OR_NAME.sub(as_flag, without_python(message))


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A question such as "Did you mean 'check'?", or nothing if no known word is close."""
    from difflib import get_close_matches

    words = {word.lower(): word for word in known}
    close = [repr(words[one]) for one in get_close_matches(typed.lower(), words, 2, 0.65)]
    return f"Did you mean {' or '.join(close)}?" if close else ""
