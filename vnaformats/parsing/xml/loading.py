"""The engine for any XML schema. xmlschema judges and decodes what our own parser has read."""

import re
import warnings
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from random import Random
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import xmlschema
from lxml import etree
from xmlschema.validators.exceptions import XMLSchemaChildrenValidationError

from vnaformats.diagnostics import Findings, Location, Refusal, Rule, printable, quoted
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io.rules import LIMIT
from vnaformats.io.source import Source
from vnaformats.parsing.engine import Kind
from vnaformats.parsing.signatures import xml_root
from vnaformats.parsing.xml import rules
from vnaformats.parsing.xml.building import XmlTree, build
from vnaformats.parsing.xml.components import local, reason_of, roots_of
from vnaformats.parsing.xml.declarations import Element
from vnaformats.parsing.xml.inspection import line_of
from vnaformats.parsing.xml.reader import whole_document
from vnaformats.parsing.xml.sampling import sample
from vnaformats.parsing.xml.text import XmlText

_LOCATED = ("include", "import", "redefine", "override")


class XmlEngine:
    """`schema` is xmlschema's form of the grammar."""

    kind: Kind = "xml"

    def __init__(self, schema: Any, name: str) -> None:
        self.schema, self.name = schema, name

    @cached_property
    def roots(self) -> list[Any]:
        return roots_of(self.schema)

    def read(self, source: Source, findings: Findings) -> Any:
        text = XmlText(source, findings)
        root = whole_document(text)
        if root.tag not in self._tags:
            raise Refusal(rules.STRUCTURE, self._wrong_root(root), _place(text, root))
        try:
            tree, errors = self.schema.decode(root, validation="lax")
        except RecursionError:
            raise Refusal(LIMIT, "the elements are nested too deeply", _place(text, root)) from None
        except (xmlschema.XMLSchemaException, ArithmeticError, ValueError) as error:
            raise Refusal(rules.VALUE, reason_of(error), _place(text, root)) from None
        spoiled: set[Element] = set()
        for rule, message, element in (_fault(one, root) for one in errors):
            if rule is rules.VALUE and not len(element):
                if element in spoiled:
                    continue  # xmlschema judges a value by its pattern, and again in decoding it
                spoiled.add(element)
            findings.refuse(rule, message, _place(text, element), topic=f"{element.tag} {message}")
        return XmlTree(tree, root.tag) if isinstance(tree, dict) else tree

    def build(self, tree: Any) -> bytes:
        content = build(self.schema, self.roots, tree)
        if problem := self._problem_of(content):
            raise ValueError(f"the values do not fit the schema: {problem}")
        return content

    def sample(self, random: Random) -> bytes:
        return sample(self.roots, random, self._problem_of)

    def signature(self) -> bytes | None:
        names = (re.escape(one.local_name.encode()) for one in self.roots)
        return xml_root(b"(?:%b)" % b"|".join(names))

    @cached_property
    def _tags(self) -> set[str]:
        """The global elements. Those of XML Schema itself are known to every schema."""
        known = self.schema.maps.elements.items()
        return {tag for tag, one in known if one.schema.meta_schema is not None}

    def _wrong_root(self, root: Element) -> str:
        for one in self.roots:
            if one.local_name == local(root.tag):
                space = f"the namespace {one.target_namespace}"
                wanted = space if one.target_namespace else "no namespace"
                return f"<{one.local_name}> must be in {wanted}"
        wanted = " or ".join(f"<{one.local_name}>" for one in self.roots)
        return f"the root element is {quoted(local(root.tag))}, not {wanted}"

    def _problem_of(self, content: bytes) -> str | None:
        findings = Findings()
        try:
            self.read(Source.of(content), findings)
        except Refusal as refusal:
            return refusal.message
        return next((found.message for found in findings.diagnostics()), None)


def _place(text: XmlText, element: Element) -> Location:
    prefix = f"{element.prefix}:" if element.prefix else ""
    return text.at_tag(line_of(element), prefix + local(element.tag), element.text)


def _fault(error: Any, root: Element) -> tuple[Rule, str, Element]:
    element = error.elem if etree.iselement(error.elem) else root
    name, reason = f"<{local(element.tag)}>", reason_of(error)
    if isinstance(error, XMLSchemaChildrenValidationError):
        tags = dict.fromkeys(one.local_name for one in error.expected or ())
        wanted = " or ".join(f"<{tag}>" if tag else "another element" for tag in tags)
        if error.index >= len(element):
            return rules.STRUCTURE, f"{name} lacks {wanted or 'an element'}", element
        child = element[error.index]
        found = quoted(child.tag if local(child.tag) in tags else local(child.tag))
        message = f"expected {wanted or 'no further element'} in {name}, found {found}"
        return rules.STRUCTURE, message, child
    if "attribute" in reason.split("=")[0]:
        return rules.ATTRIBUTE, f"in {name}: {reason}", element
    if len(element):
        is_identity = isinstance(error.validator, xmlschema.validators.XsdIdentity)
        return rules.VALUE if is_identity else rules.STRUCTURE, f"in {name}: {reason}", element
    return rules.VALUE, f"{quoted(element.text or '')} in {name}: {reason}", element


def load(path: Path) -> XmlEngine:
    """A mistake in the schema raises GrammarError, which names its file and line."""
    try:
        schema = _schema_in(path, xmlschema.XMLSchema10)
    except GrammarError as error:
        try:
            schema = _schema_in(path, xmlschema.XMLSchema11)
        except GrammarError:
            raise error from None
    if not roots_of(schema):
        raise GrammarError(f"{path}:1: the schema has no global element that can be the root")
    return XmlEngine(schema, path.stem)


def _schema_in(path: Path, version: Any) -> Any:
    """Other schemas are taken only from the folder of this one, and no entity is expanded."""
    file = path.resolve()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xmlschema.XMLSchemaImportWarning)
            warnings.simplefilter("error", xmlschema.XMLSchemaIncludeWarning)
            return version(str(file), base_url=str(file.parent), allow="sandbox", defuse="always")
    except (xmlschema.XMLSchemaException, Warning, SyntaxError, OSError, RecursionError) as error:
        raise GrammarError(_mistake(error, path)) from None


def _mistake(error: Any, path: Path) -> str:
    """The file, the line and the problem."""
    problem = " ".join(str(getattr(error, "message", error)).split())
    if (missing := _missing_file(path, problem)) is not None:
        location = printable(missing.get("schemaLocation"))
        advice = "a schema can use only files that are in its own folder"
        return f"{path}:{missing.sourceline}: {location} cannot be loaded; {advice}"
    resource, element = getattr(error, "source", None), getattr(error, "elem", None)
    if element is not None and getattr(resource, "url", None):
        file = Path(url2pathname(urlsplit(resource.url).path))  # type: ignore[union-attr]
        for theirs, ours in zip(resource.root.iter(), _elements_in(file), strict=False):  # type: ignore[union-attr]
            if theirs is element:
                shown = path if file == path.resolve() else file
                return f"{shown}:{ours.sourceline}: {printable(problem)}"
    line = re.search(r"\bline (\d+)", problem)
    return f"{path}:{line[1] if line else 1}: {printable(problem)}"


def _missing_file(path: Path, problem: str) -> Element:
    """The include or import that fails, if the problem names its file or one of its components."""
    elements = list(_elements_in(path))
    for one in elements:
        location, space = one.get("schemaLocation"), one.get("namespace")
        if local(one.tag) in _LOCATED and location:
            prefixes = {key for node in elements for key, uri in node.nsmap.items() if uri == space}
            signs = [Path(location).name, f"{{{space}}}", *(f"'{key}:" for key in prefixes)]
            is_absent = location.startswith("..") or not (path.parent / location).is_file()
            if is_absent and any(sign in problem for sign in signs):
                return one
    return None


def _elements_in(path: Path) -> Iterator[Element]:
    """The elements of a schema with their lines, which xmlschema does not keep."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        yield from etree.fromstring(path.read_bytes(), parser).iter("{*}*")
    except (etree.XMLSyntaxError, OSError):
        return
