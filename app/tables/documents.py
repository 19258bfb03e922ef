"""YAML documents that users write: studies and instruments. Faults are named by line."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.errors import InputError
from app.health.instrument import Instrument
from app.health.library import builtin_instrument, instrument_names
from app.tables.source import Source

MAX_CHARACTERS = 2_000_000
MAX_DEPTH = 30
MAX_NODES = 200_000
_MOST_FAULTS = 10

Model = TypeVar("Model", bound=BaseModel)


class _Loader(yaml.SafeLoader):
    """Leaves every scalar but null as text for the model to read, so `no` and `01` stay what they were."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]


_Loader.add_implicit_resolver("tag:yaml.org,2002:null", re.compile(r"^(~|null|)$"), ["~", "n", ""])
_Loader.add_implicit_resolver("tag:yaml.org,2002:merge", re.compile(r"^<<$"), ["<"])


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        # Left plain, these line separators would be read back as spaces or newlines.
        style = '"' if re.search("[\x85\u2028\u2029]", text) else "|" if "\n" in text else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=style)


_Dumper.add_representer(str, _Dumper.represent_text)


def write_document(model: BaseModel) -> str:
    data = model.model_dump(mode="json")
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


def read_document(source: Source, model: type[Model]) -> Model:
    text, _ = source.decode()
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source.name}: is longer than the limit of {MAX_CHARACTERS:,} characters")
    try:
        _check_nesting(text)
        loader = _Loader(text)
        root = loader.get_single_node()
        if not isinstance(root, yaml.MappingNode):
            raise InputError(f"{source.name}: must be YAML with lines such as 'name: value'")
        _check_nodes(root)
        data = loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{source.name}{place}: {error.problem}{_unseen(text, mark)}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        raise InputError(f"{source.name}: is not readable YAML: {error}") from None
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        faults = [
            f"{source.name}, line {_line(root, fault['loc'])}: {describe(fault)}" for fault in causes(invalid)
        ]
        if len(faults) > _MOST_FAULTS + 1:
            faults[_MOST_FAULTS:] = [f"There are {len(faults) - _MOST_FAULTS:,} more faults."]
        raise InputError("\n".join(faults)) from None


def _unseen(text: str, mark: Any) -> str:
    """A hint, where the fault may be a character that looks like a space."""
    lines = text.splitlines()[max(mark.line - 1, 0) : mark.line + 1] if mark else []
    for pattern, name in ((r"^ *\t", "a tab"), (r"(^ *|:)\xa0", "a no-break space")):
        if any(re.search(pattern, line) for line in lines):
            return f"; there is {name} here or just above, where YAML needs plain spaces"
    return ""


def validated(model: type[Model], data: Any) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        raise InputError("\n".join(map(describe, causes(invalid)))) from None


def causes(invalid: ValidationError) -> list[ErrorDetails]:
    """Without the complaint that a list is short, where that only follows from a fault in its items."""
    faults = invalid.errors()
    inner = {fault["loc"][:end] for fault in faults for end in range(len(fault["loc"]))}
    return [fault for fault in faults if fault["type"] != "too_short" or fault["loc"] not in inner]


def plain_message(fault: ErrorDetails) -> str:
    if fault["type"] == "extra_forbidden":
        return "there is no such setting"
    if fault["type"] == "union_tag_invalid":
        return f"there is no type '{fault['ctx']['tag']}'; choose {fault['ctx']['expected_tags']}"
    if fault["type"] in ("float_parsing", "int_parsing", "int_from_float"):
        wanted = "number" if fault["type"] == "float_parsing" else "whole number"
        return f"'{fault['input']}' is not a {wanted}"
    if fault["type"] == "less_than_equal" and fault["loc"][-1:] == ("rate",) and fault["ctx"]["le"] == 1:
        percent = float(fault["input"])
        if percent <= 100:
            return f"it must be less than or equal to 1; for {percent:g}% a year, give {percent / 100:g}"
    if fault["type"] == "string_pattern_mismatch":
        if "_" in fault["ctx"]["pattern"]:
            return "use letters, digits and underscores, starting with a letter"
        if "-]" in fault["ctx"]["pattern"]:
            return "use small letters, digits and hyphens"
    return fault["msg"].removeprefix("Value error, ").replace("Input should", "it must")


def describe(fault: ErrorDetails) -> str:
    name = next((part for part in reversed(fault["loc"]) if isinstance(part, str)), None)
    return f"{name}: {plain_message(fault)}" if name else plain_message(fault)


def _refusal(problem: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)


def _check_nesting(text: str) -> None:
    """On the stream of events, since building a deep document would overflow the stack."""
    depth = 0
    for number, event in enumerate(yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH or number > MAX_NODES:
            raise _too_large(event.start_mark)


def _too_large(mark: Any) -> yaml.MarkedYAMLError:
    return _refusal(
        f"the limits are {MAX_DEPTH} levels and {MAX_NODES:,} values, with aliases filled in", mark
    )


def _check_nodes(root: yaml.Node) -> None:
    waiting, seen = [(root, 0)], 0
    while waiting:
        node, depth = waiting.pop()
        seen += 1
        if depth > MAX_DEPTH or seen > MAX_NODES:
            raise _too_large(node.start_mark)
        if isinstance(node, yaml.SequenceNode):
            waiting += [(child, depth + 1) for child in node.value]
        elif isinstance(node, yaml.MappingNode):
            names = set()
            for key, child in node.value:
                if not isinstance(key, yaml.ScalarNode):
                    raise _refusal("a name must be plain text", key.start_mark)
                if key.value in names:
                    raise _refusal(f"'{key.value}' is set twice", key.start_mark)
                names.add(key.value)
                waiting.append((child, depth + 1))


def _line(node: yaml.Node, path: Sequence[int | str]) -> int:
    mark = node.start_mark
    for part in path:
        if isinstance(node, yaml.SequenceNode) and isinstance(part, int) and part < len(node.value):
            node = node.value[part]
            mark = node.start_mark
        elif isinstance(node, yaml.MappingNode):
            for key, child in node.value:
                if key.value == part:
                    node, mark = child, key.start_mark
                    break
    return int(mark.line) + 1


def load_instrument(name_or_path: str) -> Instrument:
    if name_or_path.lower() in instrument_names():
        return builtin_instrument(name_or_path)
    if not Path(name_or_path).expanduser().exists():
        raise InputError(
            f"'{name_or_path}' is neither a file nor a built-in instrument ({', '.join(instrument_names())})"
        )
    return read_document(Source.read(name_or_path), Instrument)
