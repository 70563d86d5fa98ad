"""Reads a scenario's file and all that it includes. This is the language's only contact with the disk."""

from collections.abc import Callable, Iterator, Mapping
from importlib.resources.abc import Traversable
from os.path import realpath
from pathlib import Path

from fairmend.dsl.decoding import Decoded, DecodingError, decode, decode_padded
from fairmend.dsl.diagnostics import Diagnostic, did_you_mean, too_large, warning
from fairmend.dsl.hints import Hint
from fairmend.dsl.ir import Source, Span
from fairmend.dsl.limits import Limits
from fairmend.dsl.names import key, quote_text, show, show_some
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax import lexer
from fairmend.dsl.syntax.parser import parse_statements
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Include, Statement, Token

_LIBRARY = "stdlib:"


class Sources:
    """Gathers statements. A file is read once however often it is included, so includes cannot multiply."""

    def __init__(self, modules: Mapping[str, Traversable], limits: Limits, problems: Problems) -> None:
        self._modules = modules
        self._limits = limits
        self._problems = problems
        self._read: set[str] = set()
        self._open: dict[str, str] = {}  # the chain of includes: each file's identity and name
        self._folders: dict[str, Path] = {}  # where each source's paths start, by its name
        self._bytes_left = limits.total_bytes
        self._tokens_left = limits.tokens

    def from_file(self, path: Path) -> list[Statement]:
        source = self._load_scenario(path, None)
        return self._expand(source, realpath(path), path.parent) if source else []

    def from_text(self, text: str) -> list[Statement]:
        self._spend(len(text), None)
        return self._expand(Source("<text>", text), "<text>", Path())

    def named_by(self, token: Token) -> Source | None:
        """A file that a statement names and that is no scenario, under its absolute path."""
        path = self._path(token, self._folders[token.source.name], "missing-file")
        decoded = path and self._load(path, token.span, "missing-file", decode_padded)
        return Source(realpath(path), decoded.text) if path and decoded else None

    def _expand(self, source: Source, identity: str, folder: Path) -> list[Statement]:
        self._problems.origin = self._problems.origin or Span(source, 0, 0)
        self._read.add(identity)
        self._open[identity] = source.name
        self._folders[source.name] = folder
        statements: list[Statement] = []
        for statement in self._parse(source, identity, self._problems):
            if not isinstance(statement, Include):
                statements.append(statement)
            elif statement.path.text.startswith(_LIBRARY):
                statements += self._include_module(statement.path)
            else:
                statements += self._include_file(statement.path, folder)
        del self._open[identity]
        return statements

    def _parse(self, source: Source, identity: str, problems: Problems) -> list[Statement]:
        return parse_statements(self._statements(source), problems)

    def _statements(self, source: Source) -> Iterator[list[Token]]:
        for tokens in lexer.statements(source, self._limits.statement_tokens):
            self._tokens_left -= len(tokens)
            if self._tokens_left < 0:
                message = f"a scenario may have at most {self._limits.tokens:,} words, numbers and signs"
                raise too_large(message, tokens[0].span)
            yield tokens

    def _include_module(self, token: Token) -> list[Statement]:
        known = {_LIBRARY + name: module for name, module in sorted(self._modules.items())}
        if token.text not in known:
            hint = did_you_mean(token.text, known, quote_text) or f"there are {show_some(list(known), 10)}"
            self._fail("missing-include", f"there is no module {show(token.text)}", token.span, hint)
        elif self._is_new(token.text, token):
            source = Source(token.text, known[token.text].read_text(encoding="utf-8"))
            return self._expand(source, token.text, Path())
        return []

    def _path(self, token: Token, folder: Path, code: str) -> Path | None:
        if not token.text.replace("\xa0", " ").isprintable():
            message = f"the path {show(token.text)} holds a control character"
            self._fail(code, message, token.span, "write paths with `/`, not `\\`")
            return None
        return _as_on_disk(folder / token.text.replace("\\", "/"))

    def _include_file(self, token: Token, folder: Path) -> list[Statement]:
        path = self._path(token, folder, "missing-include")
        if path is None:
            return []
        identity = realpath(path)
        source = self._load_scenario(path, token.span) if self._is_new(identity, token) else None
        return self._expand(source, identity, path.parent) if source else []

    def _is_new(self, identity: str, token: Token) -> bool:
        if identity in self._open:
            names = list(self._open.values())[list(self._open).index(identity) :]
            message = f"these files include each other: {' -> '.join([*names, names[0]])}"
            self._problems.error("circular-include", message, token.span, "remove one of the includes")
        if identity in self._read:
            return False
        if len(self._open) > self._limits.include_depth:
            raise too_large(f"includes may be at most {self._limits.include_depth} deep", token.span)
        if len(self._read) >= self._limits.files:
            raise too_large(f"a scenario may have at most {self._limits.files:,} files", token.span)
        return True

    def _load_scenario(self, path: Path, included_at: Span | None) -> Source | None:
        decoded = self._load(path, included_at, "missing-include" if included_at else "missing-file", decode)
        if decoded is None:
            return None
        source = Source(str(path), decoded.text)
        if decoded.guessed:
            self._problems.add(_guessed_encoding(source))
        return source

    def _load(
        self, path: Path, named_at: Span | None, missing_code: str, decoder: Callable[[bytes, str], Decoded]
    ) -> Decoded | None:
        try:
            return decoder(self._bytes_of(path, named_at), f"`{path}`")
        except FileNotFoundError:
            self._fail(missing_code, f"there is no file `{path}`", named_at, _missing_hint(path, named_at))
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or str(error)
            self._fail("unreadable-file", f"cannot read `{path}`: {reason.lower()}", named_at)
        except DecodingError as error:
            self._fail("not-text", str(error), named_at)
        return None

    def _bytes_of(self, path: Path, included_at: Span | None) -> bytes:
        size = path.stat().st_size
        if included_at and not path.is_file():
            raise OSError("it is not a regular file")  # a pipe or a device could block for ever
        self._spend(size, included_at)
        with path.open("rb") as file:
            data = file.read(size + 1)
            if len(data) > size:  # a pipe, whose size is not known beforehand
                data += file.read(self._bytes_left)
        self._spend(len(data) - size, included_at)
        return data

    def _spend(self, size: int, span: Span | None) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            megabytes = self._limits.total_bytes // 10**6
            raise too_large(f"a scenario's files may hold at most {megabytes} MB", span)

    def _fail(self, code: str, message: str, span: Span | None, hint: Hint | str | None = None) -> None:
        self._problems.error(code, message, span, hint)
        self._problems.skipped_unknown()


def _missing_hint(path: Path, named_at: Span | None) -> Hint | str | None:
    if named_at is None:
        return did_you_mean(path.name, _neighbours(path))
    folder = "".join(spelling(named_at).strip('"').rpartition("/")[:2])
    close = did_you_mean(path.name, _neighbours(path), lambda name: quote_text(folder + name))
    return close or "a path starts from the folder of the file that holds it"


def _neighbours(path: Path) -> list[str]:
    try:
        return sorted(other.name for other in path.parent.iterdir())
    except OSError:
        return []


def _as_on_disk(path: Path) -> Path:
    """The path with its file's accents composed or not, as the disk has them."""
    if path.name.isascii():
        return path
    same = [name for name in _neighbours(path) if key(name) == key(path.name)]
    return path.with_name(same[0]) if len(same) == 1 else path


def _guessed_encoding(source: Source) -> Diagnostic:
    first = next(index for index, character in enumerate(source.text) if not character.isascii())
    message = "this file is not UTF-8, so it was read as Windows-1252"
    hint = "if this character is wrong, save the file as UTF-8"
    return warning("guessed-encoding", message, Span(source, first, first + 1), hint)
