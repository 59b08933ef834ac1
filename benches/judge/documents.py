"""Parses JSON and YAML, addresses its values and compares two versions of it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

import yaml

from .git import YAML_ENDINGS

Steps = tuple[str | int, ...]
# A path without its indices, which stays the same as arrays grow. None stands for any element.
KeyPath = tuple[str | None, ...]

# The value of a member or an element that is not there.
ABSENT: Any = ...

STRING = r'("(?:[^"\\]|\\.)*")'
COMMENT = re.compile(STRING + r"|//[^\n]*|/\*.*?\*/", re.DOTALL)
TRAILING_COMMA = re.compile(STRING + r"|,(?=\s*[]}])")


@dataclass(frozen=True)
class Document:
    root: Any
    # Whether it is free of comments and trailing commas.
    strict: bool


def parse(content: bytes | None, file: str = "") -> Document | None:
    if content is None:
        return None
    text = content.decode("utf-8-sig", errors="replace")
    try:
        return Document(json.loads(text), strict=True)
    except (ValueError, RecursionError):
        if file.endswith(YAML_ENDINGS):
            return parse_yaml(text)
        text = TRAILING_COMMA.sub(r"\1", COMMENT.sub(r"\1", text))
    try:
        return Document(json.loads(text), strict=False)
    except (ValueError, RecursionError):
        return None


def parse_yaml(text: str) -> Document | None:
    """None for several documents too, since a finding's pointer does not say which it is in."""
    try:
        node = yaml.compose(text, yaml.CBaseLoader)
        return Document(value_of(node), strict=True) if node else None
    except (yaml.YAMLError, TypeError, ValueError, RecursionError):
        return None


def value_of(node: yaml.Node) -> Any:
    """PyYAML's own loaders follow YAML 1.1, in which the key `on` is true."""
    if isinstance(node, yaml.SequenceNode):
        return [value_of(element) for element in node.value]
    if isinstance(node, yaml.MappingNode):
        own = {key.value: value_of(value) for key, value in node.value}
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            own = other | own
        return own
    if isinstance(node, yaml.ScalarNode) and not node.style:
        try:
            return json.loads({"": "null", "~": "null"}.get(node.value, node.value.lower()))
        except ValueError:
            pass
    return node.value


def is_container(value: Any) -> bool:
    return isinstance(value, dict | list)


def walk(value: Any, steps: Steps = ()) -> Iterator[tuple[Steps, Any]]:
    yield steps, value
    if is_container(value):
        for step, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from walk(child, (*steps, step))


def value_at(value: Any, steps: Steps) -> Any:
    for step in steps:
        value = value[step]
    return value


def resolve(value: Any, pointer: str) -> Steps:
    """The steps of an RFC 6901 pointer, as far as they lead to a value."""
    steps: list[str | int] = []
    for token in pointer.split("/")[1:]:
        key = token.replace("~1", "/").replace("~0", "~")
        if isinstance(value, dict) and key in value:
            steps.append(key)
        elif isinstance(value, list) and key.isdecimal() and int(key) < len(value):
            steps.append(int(key))
        else:
            break
        value = value_at(value, (steps[-1],))
    return tuple(steps)


def key_path(steps: Steps) -> KeyPath:
    return tuple(step if isinstance(step, str) else None for step in steps)


def values_along(root: Any, path: KeyPath) -> list[Any]:
    values = [root]
    for key in path:
        if key is None:
            values = [item for value in values if isinstance(value, list) for item in value]
        else:
            values = [value[key] for value in values if isinstance(value, dict) and key in value]
    return values


def gist(value: Any) -> str:
    """A scalar in full, and of a container only what a finding about it could concern."""
    if isinstance(value, dict):
        return "{" + ", ".join(sorted(value)) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(type(item).__name__ for item in value) + "]"
    return "absent" if value is ABSENT else json.dumps(value, ensure_ascii=False)


def identity(root: Any, steps: Steps) -> str:
    """Recognises a container in another version, where its index may differ."""
    path, value = key_path(steps), value_at(root, steps)
    if None not in path:
        return repr(path)
    members = sorted(value.items()) if isinstance(value, dict) else enumerate(value)
    return repr((path, [member for member in members if not is_container(member[1])]))


def differences(old: Any, new: Any, steps: Steps = ()) -> Iterator[tuple[Steps, Any, Any]]:
    """Each place of the old version that changed, with its value before and after."""
    if type(old) is type(new) and old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from differences(old.get(key, ABSENT), new.get(key, ABSENT), (*steps, key))
    elif isinstance(old, list) and isinstance(new, list):
        for index, before, after in align(old, new):
            yield from differences(before, after, (*steps, index))
    else:
        yield steps, old, new


def align(old: list[Any], new: list[Any]) -> Iterator[tuple[int, Any, Any]]:
    """Pairs the elements that differ, so that an insertion does not shift all the rest."""
    start, old_end, new_end = 0, len(old), len(new)
    while start < min(old_end, new_end) and old[start] == new[start]:
        start += 1
    while start < min(old_end, new_end) and old[old_end - 1] == new[new_end - 1]:
        old_end, new_end = old_end - 1, new_end - 1
    old, new = old[start:old_end], new[start:new_end]
    blocks = [(0, len(old), 0, len(new))]
    if len(old) != len(new):
        matcher = SequenceMatcher(None, list(map(repr, old)), list(map(repr, new)))
        blocks = [code[1:] for code in matcher.get_opcodes() if code[0] != "equal"]
    for i, i_end, j, j_end in blocks:
        for offset in range(max(i_end - i, j_end - j)):
            before = old[i + offset] if i + offset < i_end else ABSENT
            after = new[j + offset] if j + offset < j_end else ABSENT
            yield start + min(i + offset, i_end), before, after
