"""A rule: one requirement, with its source, its reason and examples that the tests run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

Severity = Literal["error", "warning", "note"]

# A whole file. An example that is slow to build is a function, so that rules import quickly.
Example = str | bytes | Callable[[], bytes]

DECLARED: dict[str, "Rule"] = {}


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """A requirement that a file can break.

    The code is permanent, and is capital letters with three digits, such as "ACM001". The name is a
    few words with hyphens, and the severity is "error", "warning" or "note". `clause` cites the
    specification. The examples are whole files: `failing` breaks this rule and no other, and
    `passing` breaks none, when checked as `file_name` under `limits`. If a rule `affects_values`,
    the numbers may be wrong, so `read` warns of its findings whatever their severity.
    """

    code: str
    name: str
    severity: Severity
    clause: str = field(kw_only=True, default="")
    reason: str = field(kw_only=True, default="")
    advice: str = field(kw_only=True, default="")
    failing: Example = field(kw_only=True, default="")
    passing: Example = field(kw_only=True, default="")
    file_name: str = field(kw_only=True, default="")
    limits: Mapping[str, int] = field(kw_only=True, default_factory=dict)
    affects_values: bool = field(kw_only=True, default=False)

    def __post_init__(self) -> None:
        if not (self.code[:-3].isupper() and self.code.isalnum() and self.code[-3:].isdigit()):
            raise ValueError(f"the code of a rule looks like 'ACM001', not like {self.code!r}")
        if self.severity not in get_args(Severity):
            raise ValueError(f"the severity of {self.code} must be error, warning or note")
        if DECLARED.setdefault(self.code, self).name != self.name:
            raise ValueError(f"two rules have the code {self.code}")

    @property
    def has_examples(self) -> bool:
        return bool(self.passing)

    def __repr__(self) -> str:
        return f"<Rule {self.code} {self.name}>"


def example_bytes(example: Example) -> bytes:
    if callable(example):
        return example()
    return example.encode() if isinstance(example, str) else example
