"""A layout as TOML, and the checks that it must pass. Its keys and their types are those of the dataclasses."""

import codecs
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from addin.files.areas import parse_area
from addin.files.settings import FileOptions
from addin.files.stored_format import check_format
from addin.tables.layout.roles import ALIASES, KEYS, ROLES, SIZES, Role
from addin.tables.layout.series import series_named
from addin.tables.layout.value import FORMAT, IGNORE, SECTION, SHEET, Block, Column, Layout, TableKind
from addin.tables.text.kinds import folded
from addin.tables.text.units import RATE_UNITS, unit_in
from pricing.errors import PricingError, Unreadable
from pricing.findings import some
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
_MOST_HEADING_ROWS = 12
_OF_RATES = ("labels", "figures", "sections", "series")


def parse_layout(text: str, where: str, name: str = "") -> Layout:
    """The layout that `text` holds. An error names `where`, the file, and the key at fault."""
    try:
        keys = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as problem:
        raise Unreadable(where, tr("it is not valid TOML ({cause}); correct it", cause=problem)) from None
    try:
        if_missing = tr("a layout must begin with format = {format}; add that line", format=FORMAT)
        check_format(keys.pop("format", None), FORMAT, if_missing)
        if "table" not in keys:
            raise Unreadable("table", tr("it is missing; add it"))
        return replace(validated(record_of(Layout, keys, "")), name=name or where)
    except PricingError as problem:
        raise problem.about(tr("{file}, key '{key}'", file=where, key=problem.argument)) from None


def _place(key: Field[Any]) -> str:
    return str(key.metadata.get("toml", "key"))


def _default(key: Field[Any]) -> object:
    return key.default if key.default_factory is MISSING else key.default_factory()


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
            elif _default(key) is MISSING:
                raise Unreadable(path + key.name, tr("it is missing; add it"))
    if left:
        reason = tr("there is no such key; the keys here are {keys}", keys=", ".join(known))
        raise Unreadable(path + next(iter(left)), reason)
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
        if isinstance(given, str):  # Text alone is short for the first key.
            given = {fields(kind)[0].name: given}
        return record_of(kind, _of_type(dict, given, path), path + ".")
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
            elif _place(key) == "key" and own != _default(key):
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


def validated(layout: Layout) -> Layout:
    """The layout with each role and unit under its own name. An error's argument is the key at fault."""
    headings = [heading for block in layout.all_blocks for heading in (*block.headings, *block.optional)]
    _check_headings((skip.column for skip in layout.skip), headings, "skip.column")
    parse_area(FileOptions(range=layout.range or None, prefix=""))
    try:
        codecs.lookup(layout.encoding or "utf-8")
    except LookupError:
        raise unknown("encoding", layout.encoding, ["utf-8", "cp949", "cp1252"]) from None
    others = (_block(block, layout.table, "blocks.") for block in layout.blocks)
    return layout.with_blocks([_block(layout, layout.table, ""), *others])


def _block(block: Block, table: TableKind, path: str) -> Block:
    fewest = 0 if table.is_of_rates else 1
    if not fewest <= block.heading_rows <= _MOST_HEADING_ROWS:
        raise Unreadable(f"{path}heading_rows", tr("it must be from 1 to {most}; correct it", most=_MOST_HEADING_ROWS))
    try:
        parse_area(FileOptions(range=block.span or None))
    except PricingError as problem:
        raise problem.about(f"{path}span") from None
    _check_rates(block, table, path)
    columns = {}
    for key, column in block.columns.items():
        role = key if key in ROLES[table] else ALIASES.get(key, key)
        place = f"{path}columns.{key}"
        if role not in ROLES[table]:
            raise Unreadable(place, tr("there is no such role; the roles are {roles}", roles=", ".join(ROLES[table])))
        if role in columns:
            raise Unreadable(place, tr("the role {role} is given twice; keep one", role=role))
        if column.each and (column.column or role not in (("date",) if table.is_of_rates else SIZES)):
            reason = tr("only a size can have several columns, in place of `column`; keep one")
            raise Unreadable(f"{place}.each", reason)
        _check_headings(column.headings, [*block.headings, *block.optional], place)
        _check_codes(column, ROLES[table][role], place)
        columns[role] = replace(column, unit=_unit(column.unit, ROLES[table][role], place))
    if table is TableKind.ISSUES and "instrument" not in columns:
        raise Unreadable(f"{path}columns", tr("it needs an `instrument`; add it"))
    if "face" in ROLES[table] and not (columns.keys() & KEYS and columns.keys() & {*SIZES, "value"}):
        reason = tr("it needs an `instrument` or an `isin`, and a size such as `face`; add them")
        raise Unreadable(f"{path}columns", reason)
    return replace(block, columns=columns)


def _check_rates(block: Block, table: TableKind, path: str) -> None:
    for key in _OF_RATES:
        if getattr(block, key) and not table.is_of_rates:
            raise Unreadable(path + key, tr("only a market or a history has this key; remove it"))
    for key in ("labels", "figures"):
        _check_headings(getattr(block, key), [*block.headings, *block.optional], path + key)
    for rule in [rule for rule in block.series if rule.name != IGNORE]:
        is_series = series_named(rule.name) is not None
        if not is_series and not any(map(str.isdigit, rule.name)):
            raise unknown(f"{path}series.name", rule.name, ["KTB 3Y", "IRS 3Y", "CD", "call", "KOFR", "other", IGNORE])
        if rule.unit not in RATE_UNITS and (is_series or rule.unit):
            raise unknown(f"{path}series.unit", rule.unit, ["percent", "decimal", "bp"])


def _check_headings(used: Iterable[str], headings: Sequence[str], place: str) -> None:
    known = {SECTION, SHEET, *map(folded, headings)}
    if lacking := [heading for heading in used if folded(heading) not in known]:
        reason = tr_later("'{heading}' is not among the headings; use one of {known}")
        raise Unreadable(place, tr(reason, heading=lacking[0], known=some(headings, 20)))


def _unit(unit: str, role: Role, place: str) -> str:
    if not unit or unit in role.units:
        return unit
    if unit_in(unit) in role.units:
        return unit_in(unit)
    raise unknown(f"{place}.unit", unit, list(role.units))


def _check_codes(column: Column, role: Role, place: str) -> None:
    meanings: dict[str, str] = {}
    for meaning, codes in column.codes.items():
        if meaning not in role.codes:
            raise unknown(f"{place}.{meaning}", meaning, list(role.codes))
        for code in codes:
            if (other := meanings.setdefault(folded(code), meaning)) != meaning:
                reason = tr("'{code}' is listed under {other} too; keep one", code=code, other=other)
                raise Unreadable(f"{place}.{meaning}", reason)


def unknown(place: str, value: str, known: list[str]) -> PricingError:
    if not known:
        return Unreadable(place, tr("this role takes no such key; remove it"))
    return Unreadable(place, tr("'{value}' is unknown; use one of {known}", value=value, known=some(known, 16)))
