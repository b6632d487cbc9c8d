"""A rule: one requirement, with its source, its reason and examples that the tests run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

Severity = Literal["error", "warning", "note"]

# A whole file. An example that is slow to build is a function, so that rules import quickly.
Example = str | bytes | Callable[[], bytes]

DECLARED: dict[str, "Rule"] = {}


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """A requirement that a file can break.

    The code is permanent. `failing` breaks this rule and no other, and `passing` breaks none,
    when checked as `file_name` under `limits`. If a rule `affects_values`, the numbers may be
    wrong, so `read` warns of its findings whatever their severity.
    """

    code: str
    name: str
    severity: Severity
    clause: str = field(kw_only=True)
    reason: str = field(kw_only=True)
    advice: str = field(kw_only=True)
    failing: Example = field(kw_only=True)
    passing: Example = field(kw_only=True)
    file_name: str = field(kw_only=True)
    limits: Mapping[str, int] = field(kw_only=True, default_factory=dict)
    affects_values: bool = field(kw_only=True, default=False)

    def __post_init__(self) -> None:
        if DECLARED.setdefault(self.code, self).name != self.name:
            raise ValueError(f"two rules have the code {self.code}")

    def __repr__(self) -> str:
        return f"<Rule {self.code} {self.name}>"


def example_bytes(example: Example) -> bytes:
    if callable(example):
        return example()
    return example.encode() if isinstance(example, str) else example
