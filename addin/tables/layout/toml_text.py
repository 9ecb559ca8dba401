"""A layout as TOML. The keys and their types are those of the dataclasses, so a new field needs no code here."""

import tomllib
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from addin.tables.layout.validation import unknown, validated
from addin.tables.layout.value import FORMAT, Column, Layout
from pricing.errors import PricingError, Unreadable
from pricing.messages import tr, tr_later

_WANTED = {
    str: tr_later("{value} is not text; put it in quotes"),
    int: tr_later("{value} is not a whole number; type one without quotes"),
    float: tr_later("{value} is not a number; type one without quotes"),
    bool: tr_later("{value} is neither true nor false; type one of them without quotes"),
    list: tr_later("{value} is not a list; put it in square brackets"),
    dict: tr_later("{value} is not a table of keys; put its keys in braces, or under a heading in square brackets"),
}
_LONGEST_LINE = 100
_hints = cache(get_type_hints)


def parse_layout(text: str, where: str, name: str = "") -> Layout:
    """The layout that `text` holds. An error names `where`, the file, and the key at fault."""
    try:
        keys = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as problem:
        raise Unreadable(where, tr("it is not valid TOML ({cause}); correct it", cause=problem)) from None
    try:
        _check_format(keys.pop("format", None))
        if "table" not in keys:
            raise Unreadable("table", tr("it is missing; add it"))
        return replace(validated(record_of(Layout, keys, "")), name=name or where)
    except PricingError as problem:
        raise problem.about(tr("{file}, key '{key}'", file=where, key=problem.argument)) from None


def _check_format(found: object) -> None:
    if type(found) is int and found > FORMAT:
        reason = tr("format {found} is not this release's {format}; upgrade ktb-addin", found=found, format=FORMAT)
        raise Unreadable("format", reason)
    if type(found) is not int or found != FORMAT:
        raise Unreadable("format", tr("a layout must begin with format = {format}; add that line", format=FORMAT))


def _place(key: Field[Any]) -> str:
    return str(key.metadata.get("toml", "key"))


def record_of(kind: Any, given: Mapping[str, Any], path: str) -> Any:
    """A dataclass from a table of TOML. An error's argument is `path` and the key at fault."""
    left, values, known = dict(given), {}, []
    for key in fields(kind):
        hint = _hints(kind)[key.name]
        if _place(key) == "other keys":
            lists = {name: left.pop(name) for name in list(left) if isinstance(left[name], list)}
            values[key.name] = _value(hint, lists, path.rstrip("."))
        elif _place(key) == "key":
            known.append(key.name)
            if key.name in left:
                values[key.name] = _value(hint, left.pop(key.name), path + key.name)
            elif key.default is MISSING and key.default_factory is MISSING:
                raise Unreadable(path + key.name, tr("it is missing; add it"))
    for name in left:
        raise Unreadable(path + name, tr("there is no such key; the keys here are {keys}", keys=", ".join(known)))
    return kind(**values)


def _value(kind: Any, given: Any, path: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return _value(arguments[0], given, path)
    if origin is tuple:
        return tuple(_value(arguments[0], each, path) for each in _of_type(list, given, path))
    if origin is Mapping:
        return {key: _value(arguments[1], each, f"{path}.{key}") for key, each in _of_type(dict, given, path).items()}
    if is_dataclass(kind):
        is_short = isinstance(given, str)
        return record_of(kind, {fields(kind)[0].name: given} if is_short else _of_type(dict, given, path), path + ".")
    if issubclass(kind, Enum):
        if given not in (choices := [each.value for each in kind]):
            raise unknown(path, given, choices)
        return kind(given)
    return kind(given) if kind in (str, float) and type(given) in (int, float) else _of_type(kind, given, path)


def _of_type(kind: type, given: Any, path: str) -> Any:
    if type(given) is not kind:
        raise Unreadable(path, tr(_WANTED[kind], value=repr(given)[:60]))
    return given


def to_toml(layout: Layout) -> str:
    """The text that `parse_layout` reads back as `layout`. Keys at their defaults are left out."""
    import tomlkit

    keys = {"format": FORMAT, "table": layout.table.value} | _plain(layout)
    return tomlkit.dumps({key: _styled(key, value) for key, value in keys.items()})


def updated_toml(text: str, layout: Layout) -> str:
    """A user's own TOML, with its comments, and with the keys in which `layout` differs from it."""
    import tomlkit

    document, old, new = (tomlkit.parse(each) for each in (text, to_toml(parse_layout(text, "")), to_toml(layout)))
    for key in {**old, **new}:
        if key not in new:
            del document[key]
        elif old.get(key) != new[key]:
            document[key] = new[key]
    return tomlkit.dumps(document)


def _plain(value: Any) -> Any:
    """As dictionaries, lists and scalars."""
    if isinstance(value, Column) and value == Column(value.column):
        return value.column
    if is_dataclass(value):
        keys: dict[str, Any] = {}
        for key in fields(value):
            own = getattr(value, key.name)
            if _place(key) == "other keys":
                keys |= _plain(own)
            elif _place(key) == "key" and own != (
                key.default_factory() if callable(key.default_factory) else key.default
            ):
                keys[key.name] = _plain(own)
        return keys
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return value.value if isinstance(value, Enum) else value


def _styled(key: str, value: Any) -> Any:
    """A line for each entry of a table, and for each item of a long list."""
    import tomlkit

    if isinstance(value, dict):
        return {name: _inline(each) for name, each in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [{name: _styled(name, each) for name, each in table.items()} for table in value]
    if isinstance(value, list) and len(key) + len(repr(value)) > _LONGEST_LINE:
        array = tomlkit.array()
        array.extend(value)
        return array.multiline(True)
    return value


def _inline(value: Any) -> Any:
    import tomlkit

    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(each) for key, each in value.items()})
    return table
