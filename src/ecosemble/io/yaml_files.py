"""YAML 1.2 as people type it: 010 is ten, and No, 1:30 and dates are text. Every key is text."""

import io
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.cells import decode, read_bytes

Settings = dict[str, Any]

MAX_BYTES = 10**6
MAX_DEPTH = 40
MAX_VALUES = 50_000  # with every alias written out

_TAG = "tag:yaml.org,2002:"


class _LimitError(MarkedYAMLError):
    """The file is valid YAML, but too large or too deeply nested to be settings."""


class _Composer(Composer):
    """Measures the document while it is read, so that a small file cannot expand without end."""

    def __init__(self, loader: Any = None) -> None:
        super().__init__(loader)
        self.warn_double_anchors = False
        self._open = self._values = 0
        self._measures: dict[int, tuple[int, int]] = {}  # each finished node's size and depth

    def compose_node(self, parent: Any, index: Any) -> Any:
        mark, before = self.parser.peek_event().start_mark, self._values
        self._open += 1
        _check_limits(before, self._open, mark)
        node = super().compose_node(parent, index)
        self._open -= 1
        if id(node) not in self._measures:
            if node.end_mark is None:
                raise MarkedYAMLError(problem="this alias is inside its own anchor", problem_mark=mark)
            self._measures[id(node)] = (
                self._values - before + 1,
                1 + max(map(self._depth, _parts(node)), default=0),
            )
            if isinstance(node, MappingNode):
                _make_keys_text(node)
        size, depth = self._measures[id(node)]
        self._values = before + size
        _check_limits(self._values, self._open + depth, mark)
        return node

    def _depth(self, node: Any) -> int:
        return self._measures[id(node)][1]


def _parts(node: Any) -> list[Any]:
    if isinstance(node, ScalarNode):
        return []
    return [value for _, value in node.value] if isinstance(node, MappingNode) else node.value


def _check_limits(values: int, depth: int, mark: Any) -> None:
    if depth > MAX_DEPTH:
        raise _LimitError(problem=f"it is nested over {MAX_DEPTH} deep", problem_mark=mark)
    if values > MAX_VALUES:
        raise _LimitError(problem=f"it holds over {MAX_VALUES:,} values, aliases counted", problem_mark=mark)


def _make_keys_text(mapping: Any) -> None:
    """Read every key as text. Otherwise `true`, `1` and `01` would be the same key."""
    seen = set()
    for number, (key, value) in enumerate(mapping.value):
        if not isinstance(key, ScalarNode):
            raise MarkedYAMLError(problem="a key must be one name", problem_mark=key.start_mark)
        if key.value in seen:
            raise MarkedYAMLError(
                problem=f"the key '{key.value}' is given twice", problem_mark=key.start_mark
            )
        seen.add(key.value)
        if key.tag != f"{_TAG}merge":
            mapping.value[number] = ScalarNode(f"{_TAG}str", key.value, key.start_mark, key.end_mark), value


class _Constructor(SafeConstructor):
    def construct_object(self, node: Any, deep: bool = False) -> Any:
        if isinstance(node, ScalarNode) and node.tag in (f"{_TAG}timestamp", f"{_TAG}value"):
            return node.value
        try:
            return super().construct_object(node, deep)
        except (ValueError, KeyError, IndexError):
            raise MarkedYAMLError(problem="this value cannot be read", problem_mark=node.start_mark) from None


def read_yaml(path: PathLike) -> Settings:
    file = Path(path)
    content = read_bytes(file)
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{file} is over {MAX_BYTES:,} bytes, the limit of a YAML file. Is it the right one?"
        )
    reader = YAML(typ="safe", pure=True)
    reader.Composer, reader.Constructor = _Composer, _Constructor
    try:
        # Text copied from a web page has no-break spaces, which YAML does not take for spaces.
        settings = reader.load(decode(file, content).replace("\xa0", " "))
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{file}, line {mark.line + 1}" if mark else str(file)
        problem = getattr(error, "problem", None) or "it holds a control character"
        if isinstance(error, _LimitError):
            raise InputError(f"{place}: {problem}, which is the limit. Is it the right file?") from None
        # The parser reports an unclosed quote or bracket some lines after where it opens.
        opened, context = getattr(error, "context_mark", None), getattr(error, "context", None) or ""
        if opened and mark and opened.line < mark.line and ("flow" in context or "quoted" in context):
            place, problem = (
                f"{file}, line {opened.line + 1}",
                "a bracket or a quote that opens here is not closed",
            )
        raise InputError(
            f"{place}: this is not valid YAML: {problem}. Write 'key: value', and indent with spaces."
        ) from None
    if not isinstance(settings, dict | None):
        raise InputError(f"{file} must hold lines of the form 'key: value'.")
    return settings or {}


def as_yaml(settings: Any) -> str:
    """The settings as YAML text, with keys in the order given and short lists on one line."""
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.representer.ignore_aliases = lambda _: True
    writer.dump(settings, text)
    return text.getvalue().removesuffix("...\n")
