"""Turns the structures of a construct grammar into the types of a Kaitai definition.

Fields keep their names. Where Kaitai cannot read a value directly, the stored form is the field
NAME_stored, and NAME is the value computed from it.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

from construct import (
    Array,
    Check,
    Computed,
    FixedSized,
    IfThenElse,
    Pass,
    Peek,
    Renamed,
    Struct,
    Switch,
)

from vnaformats.generate.kaitai.scalars import Scalar, number_type, scalar_of
from vnaformats.generate.kaitai.scopes import (
    Entry,
    Meaning,
    Scope,
    identifier,
    unbracketed,
)
from vnaformats.grammars.binary.expressions import Operation, Term, term_of
from vnaformats.grammars.binary.fields import (
    Bulk,
    Carried,
    Dialect,
    Numbers,
    Structure,
    UntilEnd,
    WithParameters,
)

# A condition, or None for "otherwise", and the field that is read if the condition is true.
_Choice = tuple[Term | None, Any]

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
        self._scopes: dict[tuple[int, bool], Scope] = {}
        self.root = self._declared(Scope(name), _core(root).subcons, "")
        self.root["seq"] = [*self.root.get("seq", []), _END_OF_FILE]

    def _declared(self, scope: Scope, fields: list[Any], description: str) -> Entry:
        for field in fields:
            self._add(scope, field.name, _core(field, structures=False), field.docs)
        parameters = [
            {"id": name, "type": meaning.type} | ({"enum": meaning.enum} if meaning.enum else {})
            for name, meaning in scope.parameters.items()
        ]
        parameters += [{"id": f"previous_{name}", "type": "s4"} for name in scope.carried]
        parts = {"params": parameters, "seq": scope.seq, "instances": scope.instances}
        return {key: part for key, part in ({"doc": description} | parts).items() if part}

    def _add(self, scope: Scope, name: str, part: Any, meaning: str) -> None:
        doc, present = {"doc": meaning} if meaning else {}, {}
        if isinstance(part, IfThenElse) and part.elsesubcon is Pass:
            present = {"if": unbracketed(scope.condition(term_of(part.condfunc)))}
            part = _core(part.thensubcon, structures=False)
        if isinstance(part, Computed):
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
        if len(scalars) < len(forms) or not (otherwise or forms[1:] or scalars[0].is_boxed):
            return None
        values = []
        for number, ((condition, _), scalar) in enumerate(zip(forms, scalars, strict=True), 1):
            stored = f"{name}_stored" + (f"_{number}" if forms[1:] else "")
            needed = [f"({one})" for one in present.values()] + [condition] * bool(condition)
            when = {"if": " and ".join(needed) if needed[1:] else needed[0][1:-1]} if needed else {}
            scope.seq.append({"id": stored} | scalar.entry | when)
            values.append(stored + ".value" * scalar.is_boxed)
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
        if isinstance(part, FixedSized):
            entry, meaning = self._entry(scope, name, part.subcon, repeated)
            return {"size": scope.number(term_of(part.length))} | entry, meaning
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
        text, inner = self._use(scope, name, part, is_case=False)
        return {"type": text}, Meaning(scope=inner)

    def _switch(self, scope: Scope, name: str, part: Any) -> Entry:
        """Every case is a type of its own, since not every language can mix types and numbers."""
        if isinstance(part, Switch) and part.default is Pass:
            key = scope.value(term_of(part.keyfunc))
            selector, enum = unbracketed(key.text), key.meaning.enum
            cases = {f"{enum}::{identifier(k)}" if enum else k: v for k, v in part.cases.items()}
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
        previous = f"{name}[_index - 1]" + f".as<{inner.name}>" * is_case
        arguments += [f"_index == 0 ? -1 : {previous}.{one}" for one in inner.carried]
        return inner.name + (f"({', '.join(arguments)})" if arguments else ""), inner

    def _scope_of(self, outer: Scope, name: str, part: Any) -> Scope:
        given = None
        if isinstance(part, WithParameters):
            given = {key: term_of(value) for key, value in part.parameters.items()}
            part = _core(part.subcon, structures=False)
        key = id(part), given is None
        if key not in self._scopes:
            is_named, body = isinstance(part, Structure), _core(part)
            wrapper = not isinstance(body, Struct)
            title = (
                identifier(part.title) if is_named else f"{name}_{'value' if wrapper else 'type'}"
            )
            titles = (title + (f"_{number}" if number > 1 else "") for number in count(1))
            free = next(one for one in titles if one not in self.types)
            scope = self._scopes[key] = Scope(free, outer, wrapper, given)
            self.types[free] = {}  # Outer types come before the types that they use.
            fields = ["value" / body] if wrapper else body.subcons
            self.types[free] = self._declared(scope, fields, part.description if is_named else "")
        return self._scopes[key]


def _core(part: Any, *, structures: bool = True) -> Any:
    """A field without the wrappers that Kaitai does not need. Of a dialect, the standard form."""
    if isinstance(part, Dialect):
        return _core(part.standard, structures=structures)
    if isinstance(part, Renamed | Bulk) and (structures or not isinstance(part, Structure)):
        return _core(part.subcon, structures=structures)
    return part


def _repetition(part: Any) -> tuple[Term | None, Any] | None:
    """The count, which is None for "up to the end", and the element of an array."""
    if isinstance(part, Numbers):
        return term_of(part.count), None
    if isinstance(part, Array):
        return term_of(part.count), part.subcon
    if isinstance(part, UntilEnd):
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
