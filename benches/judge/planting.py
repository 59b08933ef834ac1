"""Plants mistakes, which add to the few real ones in training. They are never evaluated on."""

import json
import re
import string
from collections import Counter
from dataclasses import dataclass
from random import Random
from typing import Any

from .documents import Steps, gist, is_container, walk
from .git import YAML_ENDINGS
from .history import Edit

OPERATIONS = {
    "structure": (
        "misspell key, restyle key, swap tag, drop key, quote, retype, wrap, unwrap, move key, "
        "add key, trailing comma"
    ).split(", "),
    "values": (
        "misspell value, pad, change case, slip, drop bracket, drop element, null, placeholder"
    ).split(", "),
    "ids": "copy id, repeat element, misspell name, invent name".split(", "),
}
PLACEHOLDER = re.compile(r"(?<=\{)\w+(?=\})|(?<=%)[sd]|(?<=\$)[A-Za-z_]+")
ID_KEY = re.compile(r"(?i)^(id|key|code|slug|uuid|index|name)$")
OF_NAMES = ("misspell name", "invent name")
NAME_SHARE = 0.25
MOST_TAGS = 20


@dataclass(frozen=True)
class Plant:
    group: str
    operation: str
    content: bytes
    # The edits that would mend it.
    edits: list[Edit]


def plant(
    file: str, root: Any, others: list[Any], referring: set[str], chance: Random
) -> Plant | None:
    """Spoils one object of `root`, in place. `others` are documents that show what is usual, and
    the values under the `referring` keys name ids."""
    objects = objects_of(root)
    if not objects:
        return None
    everywhere = objects + [found for other in others for found in objects_of(other)]
    operations = [(group, name) for group, names in OPERATIONS.items() for name in names]
    chance.shuffle(operations)
    holders = [(steps, target) for steps, target in objects if not referring.isdisjoint(target)]
    # Few files have a reference, and those that do must supply all the examples.
    if holders and chance.random() < NAME_SHARE:
        operations.sort(key=lambda operation: operation[1] not in OF_NAMES)
    for group, name in operations:
        steps, target = chance.choice(holders if holders and name in OF_NAMES else objects)
        if name == "trailing comma":
            if file.endswith(YAML_ENDINGS):
                continue
            text = dump(root)
            content = text[:-2] + b"," + text[-2:]
            return Plant(group, name, content, [Edit(file, None, "a trailing comma", "none")])
        parent = parent_key(steps)
        peers = [peer for place, peer in everywhere if parent_key(place) == parent]
        for key in chance.sample(list(target), len(target)):
            if name in OF_NAMES and key not in referring:
                continue
            spoiled = spoil(name, target, key, peers, chance)
            if spoiled is None or repr(spoiled) == repr(target):
                continue
            edits = [
                Edit(file, (*steps, k), gist(spoiled.get(k, ...)), gist(target.get(k, ...)))
                for k in target | spoiled
                if repr(spoiled.get(k, ...)) != repr(target.get(k, ...))
            ]
            target.clear()
            target.update(spoiled)
            return Plant(group, name, dump(root), edits)
    return None


def dump(root: Any) -> bytes:
    return json.dumps(root, indent=1, ensure_ascii=False).encode(errors="backslashreplace")


def objects_of(root: Any) -> list[tuple[Steps, dict[str, Any]]]:
    return [(steps, value) for steps, value in walk(root) if isinstance(value, dict) and value]


def parent_key(steps: Steps) -> str | None:
    return next((step for step in reversed(steps) if isinstance(step, str)), None)


def spoil(
    operation: str, target: dict[str, Any], key: str, peers: list[dict[str, Any]], chance: Random
) -> dict[str, Any] | None:
    """A faulty copy of the object, or None if the operation does not suit this key."""
    value = target[key]
    rest = {other: target[other] for other in target if other != key}
    match operation:
        case "misspell key" | "restyle key":
            name = misspell(key, chance) if operation == "misspell key" else restyle(key)
            renamed = {name if other == key else other: target[other] for other in target}
            return None if name in target else renamed
        case "drop key":
            return rest
        case "move key":
            inner = [other for other in rest if isinstance(rest[other], dict)]
            if not inner:
                return None
            holder = chance.choice(inner)
            return {**rest, holder: {**rest[holder], key: value}}
        case "add key":
            foreign = [item for item in chance.choice(peers).items() if item[0] not in target]
            return target | dict([chance.choice(foreign)]) if foreign else None
        case "quote" if isinstance(value, bool | int | float):
            value = json.dumps(value)
        case "retype":
            value = chance.choice([v for v in (1, True, "none") if type(v) is not type(value)])
        case "wrap" if not isinstance(value, list):
            value = [value]
        case "unwrap" if isinstance(value, list) and len(value) == 1:
            value = value[0]
        case "drop element" if isinstance(value, list) and value and not is_container(value[0]):
            value = value[:-1]
        case "repeat element" if isinstance(value, list) and value and isinstance(value[0], str):
            value = [*value, chance.choice(value)]
        case "copy id" if ID_KEY.search(key) and not is_container(value):
            value = chance.choice(peers).get(key, value)
        case "misspell name" | "invent name":
            value = spoil_name(operation, value, chance)
        case "null":
            value = None
        case _ if isinstance(value, str) and value:
            usual = Counter(peer[key] for peer in peers if isinstance(peer.get(key), str))
            value = spoil_text(operation, value, usual, chance)
    return {**target, key: value}


def spoil_name(operation: str, value: Any, chance: Random) -> Any:
    """Spoils a string, or one element of a list."""
    if isinstance(value, list) and value:
        at = chance.randrange(len(value))
        return [*value[:at], spoil_name(operation, value[at], chance), *value[at + 1 :]]
    if not isinstance(value, str):
        return value
    if operation == "misspell name":
        return misspell(value, chance)
    words = list(re.finditer(r"[a-z]{3,}|[A-Z]{3,}", value))
    word = chance.choice(words) if words else None
    return value[: word.start()] + word[0][::-1] + value[word.end() :] if word else value


def spoil_text(operation: str, text: str, usual: Counter[str], chance: Random) -> str:
    match operation:
        case "misspell value" if usual[text] >= 3:
            return misspell(text, chance)
        case "swap tag" if len(usual) <= min(MOST_TAGS, usual.total() / 3):
            return chance.choice([other for other in usual if other != text] or [text])
        case "pad":
            return chance.choice([f" {text}", f"{text} "])
        case "change case":
            return chance.choice([text[0].swapcase() + text[1:], text.lower(), text.upper()])
        case "slip":
            at = chance.choice([0, len(text) - 1, chance.randrange(len(text))])
            return text[:at] + text[at] * chance.choice([0, 2]) + text[at + 1 :]
        case "drop bracket" if brackets := list(re.finditer(r"[][(){}<>]", text)):
            at = chance.choice(brackets).start()
            return text[:at] + text[at + 1 :]
        case "placeholder":
            return PLACEHOLDER.sub(lambda found: misspell(found[0], chance), text, count=1)
    return text


def misspell(word: str, chance: Random) -> str:
    letters = [at for at, character in enumerate(word) if character.isalpha()]
    if not letters:
        return word
    at = chance.choice(letters)
    head, letter, tail = word[:at], word[at], word[at + 1 :]
    swapped = tail[:1] + letter + tail[1:]
    replaced = chance.choice(string.ascii_lowercase) + tail
    return head + chance.choice([swapped, tail, letter * 2 + tail, replaced])


def restyle(key: str) -> str:
    if re.search(r"[a-z][_-][a-z]", key):
        return re.sub(r"[_-]([a-z])", lambda found: found[1].upper(), key)
    if re.search(r"[a-z][A-Z]", key):
        return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", key).lower()
    return key[:1].swapcase() + key[1:]
