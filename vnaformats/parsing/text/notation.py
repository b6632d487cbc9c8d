"""Has Lark read a grammar's notation, and keeps each definition as plain data.

This is the only place where the text of a grammar is read. Lark drops comments and line numbers
when it joins imported files, so those are taken from its tree of each single file.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from lark import Tree, load_grammar
from lark.exceptions import LarkError

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.conventions import COMMENT_MARK, grammar_path
from vnaformats.parsing.text.expansion import count_forms
from vnaformats.parsing.text.parts import Part

_lark: Any = load_grammar
_OUR_LIBRARY = "vnaformats"
# The body of _COMMENT_MARK in common.lark. It gives way to that of the importing grammar.
_NO_COMMENT_MARK = "/(?#no comment mark)(?!)/"
_BOUNDS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_MOST_USES_OF_TEMPLATES = 1000
_DEEPEST_IMPORT = 20


class _Origin(NamedTuple):
    """Where a name is defined, and the comments above it."""

    comments: list[str]
    file: str
    line: int


class Notation:
    """A grammar with its imports. `for_lark` is what Lark makes a parser from."""

    def __init__(self, path: Path) -> None:
        self.path, self.files = path, [path]
        self._origins: dict[str, _Origin] = {}
        self._text = _text_of(path)
        builder = _lark.GrammarBuilder(import_paths=[_from_our_library])
        self._note_origins(builder, self._text, str(path), None, 0)
        with self.locating_mistakes():
            builder.load_grammar(self._text, str(path))
            _share_comment_mark(builder._definitions)
            self.for_lark = builder.build()
        self._definitions: dict[str, Any] = builder._definitions
        for name, one in self._definitions.items():
            if not one.is_term:
                with self.locating_mistakes(name):
                    count_forms(one.tree)
        self._terminal_names = {
            id(one.tree): name for name, one in self._definitions.items() if one.is_term
        }

    def as_data(self) -> dict[str, Any]:
        """The opening comments, the ignored terminals, and the arguments of each `Definition`."""
        rows: dict[str, list[Any]] = {}
        uses: dict[str, tuple[str, list[Part]]] = {}
        for name, one in sorted(self._definitions.items(), key=lambda item: self._order(item[0])):
            with self.locating_mistakes(name):
                rows[name] = self._row(name, name, {}, {} if one.params else uses)
        while pending := [name for name in uses if name not in rows]:
            for name in pending:
                template, arguments = uses[name]
                if len(uses) > _MOST_USES_OF_TEMPLATES or len(name) > _MOST_USES_OF_TEMPLATES:
                    raise self._mistake(template, f"the template {template} expands without end")
                bound = dict(zip(self._definitions[template].params, arguments, strict=True))
                rows[name] = [*self._row(name, template, bound, uses)[:-1], [], template]
        lines = takewhile(_is_comment, self._text.split("\n"))
        return {
            "opening": list(map(_comment_text, lines)),
            "ignored": list(self.for_lark.ignore),
            "definitions": list(rows.values()),
        }

    def patterns(self, productions: list[str]) -> dict[str, str]:
        """The regular expression of each terminal."""
        self._check_literals()
        with self.locating_mistakes():
            terminals = self.for_lark.compile(productions, "*")[0]
        return {one.name: one.pattern.to_regexp() for one in terminals}

    def check_tokens(self, start: str) -> None:
        """A terminal that no lexer could use is a mistake, if a file can have it."""
        with self.locating_mistakes():
            terminals, rules, ignored = self.for_lark.compile([start], "*")
        used = {*ignored, *(symbol.name for rule in rules for symbol in rule.expansion)}
        for one in terminals:
            name = one.name if one.name in self._origins else one.pattern.raw or one.name
            with self.locating_mistakes(name):
                if one.name in used and one.pattern.min_width == 0:
                    raise ValueError(f"{name} can match no text at all, so it cannot be a token")
                if one.name in used:
                    re.compile(one.pattern.to_regexp())

    def _check_literals(self) -> None:
        """Lark does not say in which terminal it has met a faulty regular expression."""
        to_pattern = _lark.PrepareLiterals() * _lark.TerminalTreeToPattern()
        for name, (tree, _) in self.for_lark.term_defs:
            if tree is not None:
                with self.locating_mistakes(name):
                    to_pattern.transform(_lark.nr_deepcopy_tree(tree))

    @contextmanager
    def locating_mistakes(self, name: str | None = None) -> Iterator[None]:
        """Turn Lark's complaint into a GrammarError, at the definition that it mentions."""
        try:
            yield
        except (GrammarError, MemoryError):
            raise
        except Exception as error:  # Lark meets some mistakes with an error of Python's own
            cause = getattr(error, "orig_exc", error)
            problem = " ".join(str(cause).split())
            if isinstance(cause.__context__, re.error):
                problem = f"the regular expression /{problem}/ is wrong: {cause.__context__}"
            raise self._mistake(name or self._concerned(problem), problem) from None

    def _concerned(self, problem: str) -> str:
        if user := re.search(r"\(in \w+ (\w+)\)", problem):
            return user[1]
        if unknown := re.search(r"not defined: (\w+)|Terminals \{'(\w+)'", problem):
            return unknown[1] or unknown[2]
        named = re.findall(r"['<(](\w+)|\b([A-Z_][A-Z_0-9]*|_\w+)\b", problem)
        names = (quoted or bare for quoted, bare in named)
        return next((name for name in names if name in self._origins), "")

    def _mistake(self, name: str, problem: str) -> GrammarError:
        if name in self._origins:
            _, file, line = self._origins[name]
        else:
            file, line = str(self.path), self._first_mention(name)
        return GrammarError(f"{file}:{line}: {problem or 'Lark cannot use this grammar'}")

    def _first_mention(self, name: str) -> int:
        lines = enumerate(self._text.split("\n"), 1)
        wanted = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
        return next((at for at, line in lines if wanted.search(line) and not _is_comment(line)), 1)

    def _order(self, name: str) -> tuple[bool, int]:
        """The grammar's own definitions come first."""
        origin = self._origins.get(name)
        return (
            (True, 0) if origin is None or origin.file != str(self.path) else (False, origin.line)
        )

    def _note_origins(
        self, builder: Any, text: str, file: Any, rename: Callable[[str], str] | None, depth: int
    ) -> None:
        label, lines = str(getattr(file, "path", file)), text.split("\n")
        statements = _statements(text, label)
        imports: dict[tuple[Any, ...], tuple[Any, dict[str, str], int]] = {}
        for statement in statements:
            if statement.data == "import":
                line = statement.children[0].children[0].line
                with _at(label, line):
                    dotted, base, aliases = builder._unpack_import(statement, file)
                imports.setdefault(dotted, (base, {}, line))[1].update(aliases)
        for dotted, (base, aliases, line) in imports.items():
            with _at(label, line):
                if depth == _DEEPEST_IMPORT:
                    raise ValueError("the grammars import each other in a circle")
                found, content = _imported(dotted, base)
            if isinstance(found, str) and Path(found) not in self.files:
                self.files.append(Path(found))
            inner = _lark._get_mangle("__".join(dotted), aliases, rename)
            self._note_origins(builder, content, found, inner, depth + 1)
            if absent := [name for name in aliases if inner(name) not in self._origins]:
                raise GrammarError(f"{label}:{line}: {'.'.join(dotted)} has no {absent[0]}")
        for name, line in _defined_names(statements, lines):
            above = takewhile(_is_comment, reversed(lines[: line - 1]))
            comments = [_comment_text(one) for one in above][::-1]
            self._origins[rename(name) if rename else name] = _Origin(comments, label, line)

    def _row(self, name: str, source: str, bound: dict[str, Part], uses: Any) -> list[Any]:
        one = self._definitions[source]
        body = None
        if one.tree is not None:
            body = self._part(one.tree, bound, uses, is_whole=True).as_list()
        modifiers = ""
        if not one.is_term:
            marks = {"!": one.options.keep_all_tokens, "?": one.options.expand1}
            modifiers = "".join(mark for mark, is_set in marks.items() if is_set)
        origin = self._origins.get(source, _Origin([], str(self.path), 1))
        return [name, body, *origin, modifiers, list(one.params)]

    def _part(self, node: Any, bound: dict[str, Part], uses: Any, is_whole: bool = False) -> Part:
        if not isinstance(node, Tree):
            return bound.get(node.name) or Part(
                "terminal" if node.is_term else "production", str(node.name)
            )
        if not is_whole and id(node) in self._terminal_names:  # Lark has put its body in its place
            return Part("terminal", self._terminal_names[id(node)])
        if node.data in ("literal", "range"):
            return _literal(node)
        if node.data in ("expr", "maybe"):
            least, most = _bounds(node.children[1:])
            inner = self._part(node.children[0], bound, uses)
            return Part("repeat", parts=(inner,), least=least, most=most)
        parts = [self._part(child, bound, uses) for child in node.children]
        if node.data == "alias":
            return Part("alias", parts[1].text, (parts[0],))
        if node.data == "template_usage":
            name = f"{parts[0].text}{{{', '.join(map(str, parts[1:]))}}}"
            uses[name] = (parts[0].text, parts[1:])
            return Part("production", name)
        kind: Any = "choice" if node.data == "expansions" else "sequence"
        flat = [inner for one in parts for inner in (one.parts if one.kind == kind else [one])]
        return flat[0] if len(flat) == 1 else Part(kind, parts=tuple(flat))


def _text_of(path: Path) -> str:
    try:
        return path.read_text("utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise GrammarError(f"{path}:{line}: a grammar must be saved as UTF-8") from None


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("//", "#"))


def _comment_text(line: str) -> str:
    return line.strip().removeprefix("#").lstrip("/").strip()


@contextmanager
def _at(file: str, line: int) -> Iterator[None]:
    try:
        yield
    except (LarkError, ValueError, OSError) as error:
        raise GrammarError(f"{file}:{line}: {error}") from None


def _statements(text: str, file: str) -> list[Any]:
    try:
        return list(_lark._parse_grammar(text, file).children)
    except LarkError as error:
        first = str(error).partition("\n")[0]
        place = re.search(r",? at line (\d+),? column (\d+)", first)
        problem = f"{first[: place.start()]}, in column {place[2]}" if place else first
        problem = re.sub(r"token Token\('_NL', .*\)", "end of the line", problem)
        problem = re.sub(r"token Token\('\w+', (.*)\)", r"\1", problem)
        raise GrammarError(f"{file}:{place[1] if place else 1}: {problem}") from None


def _defined_names(statements: list[Any], lines: list[str]) -> Iterator[tuple[str, int]]:
    for statement in statements:
        if statement.data == "declare":
            line = next(at for at, text in enumerate(lines, 1) if "%declare" in text)
            yield from ((symbol.name, line) for symbol in statement.children)
        inner = statement.children[0] if statement.data == "override" else statement
        if inner.data in ("rule", "term"):
            token = inner.children[1 if inner.data == "rule" else 0]
            yield str(token), token.line


def _from_our_library(base: Any, relative: str) -> tuple[str, str]:
    """Lark's loader for `%import vnaformats.NAME`."""
    folder, name = Path(relative).parent, Path(relative).stem
    if base is not None or folder != Path(_OUR_LIBRARY):
        raise FileNotFoundError(relative)
    return str(grammar_path(name)), _text_of(grammar_path(name))


def _imported(dotted: tuple[str, ...], base: Any) -> tuple[Any, str]:
    """The file that Lark takes for an import, and its text."""
    relative = str(Path(*dotted)) + ".lark"
    if isinstance(base, str) and (path := Path(base, relative)).is_file():
        return str(path), _text_of(path)
    for loader in (_from_our_library, _lark.stdlib_loader):
        try:
            found: tuple[Any, str] = loader(base, relative)
        except OSError:
            continue
        return found
    hint = "" if base else f"; write .{'.'.join(dotted)} for a file beside this one"
    raise ValueError(f"there is no grammar {'.'.join(dotted)} to import{hint}")


def _share_comment_mark(definitions: dict[str, Any]) -> None:
    """Let the terminals from common.lark know the comments of the grammar that imports them."""
    mark = definitions[COMMENT_MARK].tree if COMMENT_MARK in definitions else None
    if mark is None or _placeholders_in(mark):
        return
    for one in definitions.values():
        for literal in _placeholders_in(one.tree) if one.is_term and one.tree else ():
            literal.set(mark.data, mark.children)


def _placeholders_in(tree: Any) -> list[Any]:
    return [one for one in tree.find_data("literal") if one.children[0] == _NO_COMMENT_MARK]


def _literal(node: Any) -> Part:
    if node.data == "range":
        first, last = node.children
        return Part("pattern", f"{first}..{last}", value=f"[{first[1:-1]}-{last[1:-1]}]")
    written = node.children[0]
    pattern = _lark._literal_to_pattern(written)
    kind: Any = "text" if pattern.type == "str" else "pattern"
    return Part(kind, str(written), value=pattern.value, flags="".join(sorted(pattern.flags)))


def _bounds(marks: list[Any]) -> tuple[int, int | None]:
    if len(marks) > 1:
        return int(marks[1]), int(marks[-1])
    return _BOUNDS[marks[0] if marks else "?"]
