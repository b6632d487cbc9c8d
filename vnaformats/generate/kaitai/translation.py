"""Turns the structures of a construct grammar into the types of a Kaitai definition.

Fields keep their names. Where Kaitai cannot read a value directly, the stored form is the field
NAME_stored, and NAME is the value computed from it.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import construct as cs
from construct import Array, Check, Computed, FixedSized, IfThenElse, Pass, Peek, Renamed, Switch

from vnaformats.generate.kaitai.scalars import Scalar, encoding_of, number_type, scalar_of
from vnaformats.generate.kaitai.scopes import (
    Entry,
    Meaning,
    Scope,
    identifier,
    unbracketed,
)
from vnaformats.grammars.binary import parts
from vnaformats.grammars.binary.expressions import Operation, Term, term_of
from vnaformats.grammars.binary.fields import (
    Bulk,
    Carried,
    Dialect,
    Numbers,
    Range,
    Structure,
    UntilEnd,
    WithParameters,
)
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.binary.guards import substitute

# A condition, or None for "otherwise", and the field that is read if the condition is true.
_Choice = tuple[Term | None, Any]

_STRUCTURES = cs.Struct, cs.Sequence, cs.FocusedSeq
# The value of a FlagsEnum is the number that is stored.
_SAME_AS_INNER = Renamed, Bulk, cs.Rebuild, cs.Default, cs.Hex, cs.HexDump, cs.FlagsEnum
_END_OF_FILE = {
    "id": "end_of_file",
    "size": 0,
    "valid": {"expr": "_io.eof"},
    "doc": "Nothing follows the last field.",
}


class Translation:
    """Collects the types and enumerations that one root structure needs."""

    def __init__(self, name: str, root: Any) -> None:
        self.types: dict[str, Entry] = {}
        self.enums: dict[str, Entry] = {}
        self._scopes: dict[tuple[Any, bool], Scope] = {}
        self._has_pointers = False
        body = _core(root)
        members = body.subcons if isinstance(body, _STRUCTURES) else ["value" / body]
        self.root = self._declared(Scope(name), members, "")
        if not self._has_pointers:  # what they point to may come last
            self.root["seq"] = [*self.root.get("seq", []), _END_OF_FILE]

    def _declared(self, scope: Scope, fields: list[Any], description: str) -> Entry:
        for position, field in enumerate(fields):
            part, name = (
                _core(field, structures=False),
                identifier(field.name or f"unnamed_{position}"),
            )
            try:
                if name in scope.fields:
                    raise TypeError(f"an earlier field also has the name {name} there")
                if isinstance(part, cs.GreedyRange) and position < len(fields) - 1:
                    raise TypeError("it repeats a field only up to the end, and others follow")
                self._add(scope, name, part, field.docs)
            except TypeError as error:
                field_name = f"{field.name or name} ({parts.type_name(part)}) of {scope.name}"
                raise GrammarError(
                    f"Kaitai cannot express the field {field_name}: {error}."
                ) from None
        parameters = [
            {"id": name, "type": meaning.type} | ({"enum": meaning.enum} if meaning.enum else {})
            for name, meaning in scope.parameters.items()
        ]
        parameters += [{"id": f"previous_{name}", "type": "s4"} for name in scope.carried]
        keys = {"params": parameters, "seq": scope.seq, "instances": scope.instances}
        return {key: part for key, part in ({"doc": description} | keys).items() if part}

    def _add(self, scope: Scope, name: str, part: Any, meaning: str) -> None:
        doc, present = {"doc": meaning} if meaning else {}, {}
        if isinstance(part, IfThenElse) and part.elsesubcon is Pass:
            present = {"if": unbracketed(scope.condition(term_of(part.condfunc)))}
            part = _core(part.thensubcon, structures=False)
        if part is Pass:
            return
        if part is cs.Error or part is cs.Terminated:
            valid = {"expr": "false" if part is cs.Error else "_io.eof"}
            scope.seq.append({"id": name, "size": 0, "valid": valid} | present | doc)
        elif not present and (prefixed := _prefixed(part)):
            self._add(scope, f"{name}_length", _core(prefixed.lengthfield), "")
            size = f"{name}_length"
            size += f" - {prefixed.lengthfield.sizeof()}" if prefixed.includelength else ""
            content = prefixed.subcon if prefixed is part else part
            entry, scope.fields[name] = self._sized(
                scope, name, size, content, is_text=content is part
            )
            scope.seq.append({"id": name} | entry | doc)
        elif isinstance(part, cs.Pointer) and part.stream is None:
            entry, scope.fields[name] = self._entry(scope, name, part.subcon)
            offset = scope.number(term_of(part.offset))
            offset = f"_io.size - {-offset}" if isinstance(offset, int) and offset < 0 else offset
            scope.instances[name] = {"pos": offset} | entry | present | doc
            self._has_pointers = True
        elif isinstance(part, Computed):
            text, scope.fields[name] = scope.value(term_of(part.func))
            scope.instances[name] = {"value": unbracketed(text)} | present | doc
        elif isinstance(part, Check):
            valid = {"expr": unbracketed(scope.condition(term_of(part.func)))}
            scope.seq.append({"id": name, "size": 0, "valid": valid} | present | doc)
        elif isinstance(part, Peek):
            # Kaitai reads an instance on its first use, which is in the next field.
            entry, scope.fields[name] = self._entry(scope, name, part.subcon)
            scope.instances[name] = {"pos": "_io.pos"} | entry | present | doc
        elif decoded := self._decoded(scope, name, part, present):
            scope.instances[name] = decoded | present | doc
        else:
            entry, scope.fields[name] = self._entry(scope, name, part)
            scope.seq.append({"id": name} | entry | present | doc)

    def _decoded(self, scope: Scope, name: str, part: Any, present: Entry) -> Entry | None:
        """Declare the stored forms of a value that must be computed, and give its instance."""
        if isinstance(part, Carried):
            omitted = scope.condition(term_of(part.omitted))
            scope.carried.append(name)
            exists = {"expr": f"not {omitted} or previous_{name} >= 0"}
            scope.seq.append({"id": f"{name}_is_known", "size": 0, "valid": exists} | present)
            forms = [(f"(not {omitted})", self._scalar(scope, name, part.subcon))]
            otherwise = [f"previous_{name}"]
        else:
            forms = [(one, self._scalar(scope, name, form)) for one, form in _cases(scope, part)]
            otherwise = []
        scalars = [scalar for _, scalar in forms if scalar]
        if len(scalars) < len(forms) or not (otherwise or forms[1:] or scalars[0].suffix):
            return None
        values = []
        for number, ((condition, _), scalar) in enumerate(zip(forms, scalars, strict=True), 1):
            stored = f"{name}_stored" + (f"_{number}" if forms[1:] else "")
            needed = [f"({one})" for one in present.values()] + ([condition] if condition else [])
            when = {"if": " and ".join(needed) if needed[1:] else needed[0][1:-1]} if needed else {}
            scope.seq.append({"id": stored} | scalar.entry | when)
            values.append(stored + scalar.suffix)
        *chosen, last = [*values, *otherwise]
        branches = "".join(
            f"{one} ? {value} : " for (one, _), value in zip(forms, chosen, strict=False)
        )
        scope.fields[name] = meaning = scalars[0].meaning
        return {"value": branches + last} | ({"enum": meaning.enum} if meaning.enum else {})

    def _scalar(self, scope: Scope, name: str, part: Any) -> Scalar | None:
        return scalar_of(_core(part, structures=False), scope, name, self.enums)

    def _entry(
        self, scope: Scope, name: str, part: Any, repeated: bool = False
    ) -> tuple[Entry, Meaning]:
        """The keys that say how a field is read, and what its value is."""
        part = _core(part, structures=False)
        if scalar := self._scalar(scope, name, part):
            return scalar.entry, scalar.meaning
        if isinstance(part, FixedSized | cs.Padded):
            return self._sized(scope, name, scope.number(term_of(part.length)), part.subcon)
        if isinstance(part, cs.RepeatUntil) and not repeated:
            entry, scope.element = self._entry(scope, name, part.subcon, repeated=True)
            if (scalar := self._scalar(scope, name, part.subcon)) and scalar.suffix:
                raise TypeError("it cannot test such an element")
            until = unbracketed(scope.condition(term_of(part.predicate)))
            return entry | {"repeat": "until", "repeat-until": until}, Meaning()
        if not repeated and (repetition := _repetition(part)):
            length, element = repetition
            times = (
                {"repeat": "eos"}
                if length is None
                else {"repeat": "expr", "repeat-expr": scope.number(length)}
            )
            if isinstance(part, Numbers):
                return {"type": number_type(part.dtype)} | times, Meaning()
            return self._entry(scope, name, element, repeated=True)[0] | times, Meaning()
        if isinstance(part, IfThenElse | Switch):
            return {"type": self._switch(scope, name, part)}, Meaning()
        body = _core(part)
        is_repetition = _repetition(body) or isinstance(body, cs.RepeatUntil)
        is_own_type = isinstance(part, Structure | WithParameters) or isinstance(body, _STRUCTURES)
        if not (is_own_type or is_repetition or _prefixed(body) or parts.is_bitwise(body)):
            raise TypeError(f"it has nothing like {parts.type_name(body)}")
        text, inner = self._use(scope, name, part, is_case=False)
        return {"type": text}, Meaning(scope=inner)

    def _sized(
        self, scope: Scope, name: str, size: int | str, part: Any, *, is_text: bool = False
    ) -> tuple[Entry, Meaning]:
        """A field that is read from a given number of bytes."""
        body = _core(part)
        if body is cs.GreedyBytes:
            return {"size": size}, Meaning("bytes")
        if (layout := parts.text_layout(body)) and (layout[0] == "rest" or is_text):
            return {"size": size, "type": "str", "encoding": encoding_of(body)}, Meaning("str")
        text, inner = self._use(scope, name, part, is_case=False)
        return {"size": size, "type": text}, Meaning(scope=inner)

    def _switch(self, scope: Scope, name: str, part: Any) -> Entry:
        """Every case is a type of its own, since not every language can mix types and numbers."""
        if isinstance(part, Switch) and part.default is Pass:
            key = scope.value(term_of(part.keyfunc))
            selector, enum = unbracketed(key.text), key.meaning.enum
            cases = {
                f"{enum}::{identifier(k)}" if enum else scope.number(term_of(k)): case
                for k, case in part.cases.items()
            }
        else:
            *tested, _ = choices = list(_choices(part))
            tests = (f"{scope.condition(one)} ? {k} : " for k, (one, _) in enumerate(tested) if one)
            selector = "".join(tests) + str(len(tested))
            cases = dict(enumerate(case for _, case in choices))
        uses = {label: self._use(scope, name, one, is_case=True)[0] for label, one in cases.items()}
        return {"switch-on": selector, "cases": uses}

    def _use(self, scope: Scope, name: str, part: Any, *, is_case: bool) -> tuple[str, Scope]:
        """A type with its arguments, as a field of `scope` names it."""
        inner = self._scope_of(scope, name, _core(part, structures=False))
        arguments = [scope.text(term) for term in inner.arguments.values()]
        previous = f"{name}[_index - 1]" + (f".as<{inner.name}>" if is_case else "")
        arguments += [f"_index == 0 ? -1 : {previous}.{one}" for one in inner.carried]
        return inner.name + (f"({', '.join(arguments)})" if arguments else ""), inner

    def _scope_of(self, outer: Scope, name: str, part: Any) -> Scope:
        given = None
        if isinstance(part, WithParameters):
            given = {key: term_of(value) for key, value in part.parameters.items()}
            part = _core(part.subcon, structures=False)
        key = part, given is None
        if key not in self._scopes:
            is_named, body = isinstance(part, Structure), _core(part)
            has_bits = parts.is_bitwise(body)
            body = _core(body.subcon) if has_bits else body
            wrapper = not isinstance(body, _STRUCTURES)
            title = (
                identifier(part.title) if is_named else f"{name}_{'value' if wrapper else 'type'}"
            )
            titles = (title + (f"_{number}" if number > 1 else "") for number in count(1))
            free = next(one for one in titles if one not in self.types)
            scope = self._scopes[key] = Scope(free, outer, wrapper, given, has_bits=has_bits)
            self.types[free] = {}  # Outer types come before the types that they use.
            fields = ["value" / body] if wrapper else body.subcons
            self.types[free] = self._declared(scope, fields, part.description if is_named else "")
        return self._scopes[key]


def _core(part: Any, *, structures: bool = True) -> Any:
    """A field without the wrappers that Kaitai does not need. Of a dialect, the standard form."""
    if isinstance(part, Dialect):
        return _core(part.standard, structures=structures)
    if isinstance(part, _SAME_AS_INNER) and (structures or not isinstance(part, Structure)):
        return _core(part.subcon, structures=structures)
    if isinstance(part, Range) and part.rule:  # such a range does not stop the reading
        return _core(part.subcon, structures=structures)
    return part if (plain := substitute(part)) is part else _core(plain, structures=structures)


def _prefixed(part: Any) -> Any:
    """The Prefixed field that a part is, or that holds its text."""
    layout = parts.text_layout(part)
    if layout and layout[0] == "prefixed":
        return part.subcon
    return part if isinstance(part, cs.Prefixed) else None


def _repetition(part: Any) -> tuple[Term | None, Any] | None:
    """The count, which is None for "up to the end", and the element of an array."""
    if isinstance(part, Numbers):
        return term_of(part.count), None
    if isinstance(part, Array):
        return term_of(part.count), part.subcon
    if isinstance(part, UntilEnd | cs.GreedyRange):
        return None, part.subcon
    if isinstance(part, IfThenElse):
        first, second = _core(part.thensubcon), _core(part.elsesubcon)
        both = isinstance(first, Array) and isinstance(second, Array)
        if both and term_of(first.count) == term_of(second.count):
            return term_of(first.count), IfThenElse(part.condfunc, first.subcon, second.subcon)
    return None


def _choices(part: Any) -> Iterator[_Choice]:
    """Nested alternatives as a flat list. The first whose condition is true applies."""
    part = _core(part, structures=False)
    branches: list[_Choice]
    if isinstance(part, IfThenElse):
        branches = [(term_of(part.condfunc), part.thensubcon), (None, part.elsesubcon)]
    elif isinstance(part, Switch):
        key = term_of(part.keyfunc)
        branches = [(Operation("==", key, label), case) for label, case in part.cases.items()]
        branches.append((None, part.default))
    else:
        yield None, part
        return
    for outer, branch in branches:
        for inner, case in _choices(branch):
            yield (Operation("&", outer, inner) if outer and inner else outer or inner), case


def _cases(scope: Scope, part: Any) -> list[tuple[str, Any]]:
    """The two branches of a choice, each with its condition; or any other part with none."""
    if not isinstance(part, IfThenElse):
        return [("", part)]
    condition = scope.condition(term_of(part.condfunc))
    return [(condition, part.thensubcon), (f"(not {condition})", part.elsesubcon)]
