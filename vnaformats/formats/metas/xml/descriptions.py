r"""METAS UncLib writes a tab in a description as `\t`.

So that a path such as `C:\temp` survives, backslashes are doubled before a tab or a `t`. All
other backslashes stand for themselves.
"""

import re

_WRITTEN = re.compile(r"(?<!\\)(\\+)t")
_MEANT = re.compile(r"(?<!\\)(\\*)([t\t])")


def from_file(text: str) -> str:
    if "\\t" not in text:
        return text
    return _WRITTEN.sub(lambda m: "\\" * (len(m[1]) // 2) + "t\t"[len(m[1]) % 2], text)


def to_file(description: str) -> str:
    if "\\t" not in description and "\t" not in description:
        return description
    return _MEANT.sub(lambda m: m[1] * 2 + ("t" if m[2] == "t" else "\\t"), description)
