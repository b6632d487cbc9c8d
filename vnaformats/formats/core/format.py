"""A format: its names, its grammar, how it is recognised, and what its files mean."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from vnaformats.importing import IMPORT_LOCK

if TYPE_CHECKING:
    from vnaformats.diagnostics import Rule
    from vnaformats.formats.core.codec import Codec
    from vnaformats.model.base import Model
    from vnaformats.parsing.grammar import Grammar


class Format:
    """A file format. After `register`, every function and command works with it.

    name: what `format=` and `--format` call it, in lower case.
    extensions: such as [".acme"]. The first one is given to the files that are written.
    grammar: a `Grammar`, or anything that `Grammar.load` takes. It is loaded on first use.
    to_model: gives the model for the tree of a file, such as a `NetworkData`. If it has a second
        argument, it gets a `Reporter` there. Without `to_model`, files can only be checked.
    from_model: gives what `Grammar.build` takes. Without it, the format is not written. Each file
        is read back before it is saved, so that a loss is reported and a wrong value is refused.
    title: a few words for lists and for the manual.
    rules: the rules that `to_model` or the grammar reports.
    signature: a regular expression that is searched for in the first bytes of a file. By default
        it comes from the constants and keywords that the grammar starts with.
    """

    def __init__(
        self,
        name: str,
        *,
        extensions: str | Iterable[str] = (),
        grammar: Grammar | str | os.PathLike[str] | Any,
        to_model: Callable[..., Model] | None = None,
        from_model: Callable[[Any], Any] | None = None,
        title: str = "",
        rules: Iterable[Rule] = (),
        signature: bytes | None = None,
    ) -> None:
        if not re.fullmatch(r"\w[\w.+-]*", name):
            raise ValueError(f"the name of a format is one word, such as 'acme', not {name!r}")
        if signature is not None:
            _require_signature(signature)
        self.name, self.title = name.lower(), title or name
        listed = extensions.split() if isinstance(extensions, str) else extensions
        self.extensions = tuple(map(_extension, listed))
        self.to_model, self.from_model = to_model, from_model
        self._grammar, self._rules, self._signature = _anchored(grammar), tuple(rules), signature

    @cached_property
    def grammar(self) -> Grammar | None:
        """None for a built-in format whose files are parsed by a library, such as PDF."""
        with IMPORT_LOCK:
            from vnaformats.parsing.grammar import Grammar

        return None if self._grammar is None else Grammar.load(self._grammar)

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self._rules

    @cached_property
    def signature(self) -> bytes | None:
        if self._signature is not None or self.grammar is None:
            return self._signature
        return self.grammar._engine.signature()

    @cached_property
    def codec(self) -> Codec:
        """The reader and the writer. It is for vnaformats itself, and may change."""
        with IMPORT_LOCK:
            from vnaformats.formats.core.plug_in_codec import codec_of

        assert self.grammar is not None
        return codec_of(self.name, self.grammar, self.to_model, self.from_model)

    def __getstate__(self) -> dict[str, Any]:
        derived = ("grammar", "signature", "codec")
        return {name: value for name, value in vars(self).items() if name not in derived}

    def __repr__(self) -> str:
        return f"<Format {self.name}>"


def _extension(given: str) -> str:
    if not given.removeprefix(".").isalnum():
        raise ValueError(f"an extension has only letters and digits, as in '.acme', not {given!r}")
    if given.removeprefix(".").lower() == "gz":
        raise ValueError("any format may be packed with gzip, so '.gz' cannot be an extension")
    # The capital N in .sNp stands for the number of ports.
    is_family = re.fullmatch(r"\.[a-z]Np", given)
    return given if is_family else "." + given.removeprefix(".").lower()


def _require_signature(signature: bytes) -> None:
    if not isinstance(signature, bytes):
        raise TypeError(f"a signature is bytes, as in rb'^ACME', not {signature!r}")
    try:
        re.compile(signature)
    except re.error as error:
        raise ValueError(f"the signature {signature!r} is no regular expression: {error}") from None


def _anchored(grammar: Any) -> Any:
    """The current folder may be another one by the time that the grammar is loaded."""
    is_path = isinstance(grammar, str | os.PathLike)
    return os.path.abspath(grammar) if is_path else grammar  # noqa: PTH100
