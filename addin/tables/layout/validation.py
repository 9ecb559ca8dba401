"""What a layout must be true to, beyond the types of its keys. An error's argument is the key at fault."""

import codecs
from collections.abc import Iterable, Sequence
from dataclasses import replace

from addin.files.areas import parse_area
from addin.files.settings import FileOptions
from addin.tables.layout.roles import ALIASES, KEYS, ROLES, SIZES, Role
from addin.tables.layout.series import series_named
from addin.tables.layout.value import IGNORE, SECTION, SHEET, Block, Column, Layout, TableKind
from addin.tables.text.kinds import folded
from addin.tables.text.units import RATE_UNITS, unit_in
from pricing.errors import PricingError, Unreadable
from pricing.findings import some
from pricing.messages import tr

_MOST_HEADING_ROWS = 12
_OF_RATES = ("labels", "figures", "sections", "series")


def validated(layout: Layout) -> Layout:
    """With each role and unit under its own name."""
    headings = [heading for block in layout.all_blocks for heading in (*block.headings, *block.optional)]
    _check_headings((skip.column for skip in layout.skip), headings, "skip.column")
    parse_area(FileOptions(range=layout.range or None, prefix=""))
    try:
        codecs.lookup(layout.encoding or "utf-8")
    except LookupError:
        raise unknown("encoding", layout.encoding, ["utf-8", "cp949", "cp1252"]) from None
    return layout.with_blocks(
        _block(each, layout.table, "" if each is layout else "blocks.") for each in layout.all_blocks
    )


def _block(block: Block, table: TableKind, path: str) -> Block:
    if not (not table.is_of_rates) <= block.heading_rows <= _MOST_HEADING_ROWS:
        raise Unreadable(f"{path}heading_rows", tr("it must be from 1 to {most}; correct it", most=_MOST_HEADING_ROWS))
    try:
        parse_area(FileOptions(range=block.span or None))
    except PricingError as problem:
        raise problem.about(f"{path}span") from None
    _check_rates(block, table, path)
    columns = {}
    for key, column in block.columns.items():
        role, place = key if key in ROLES[table] else ALIASES.get(key, key), f"{path}columns.{key}"
        if role not in ROLES[table]:
            raise Unreadable(place, tr("there is no such role; the roles are {roles}", roles=", ".join(ROLES[table])))
        if role in columns:
            raise Unreadable(place, tr("the role {role} is given twice; keep one", role=role))
        if column.each and (column.column or role not in (("date",) if table.is_of_rates else SIZES)):
            raise Unreadable(
                f"{place}.each", tr("only a size can have several columns, in place of `column`; keep one")
            )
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
    for key in (key for key in _OF_RATES if getattr(block, key) and not table.is_of_rates):
        raise Unreadable(path + key, tr("only a market or a history has this key; remove it"))
    for key in ("labels", "figures"):
        _check_headings(getattr(block, key), [*block.headings, *block.optional], path + key)
    for rule in (each for each in block.series if each.name != IGNORE):
        is_series = series_named(rule.name) is not None
        if not is_series and not any(map(str.isdigit, rule.name)):
            raise unknown(f"{path}series.name", rule.name, ["KTB 3Y", "IRS 3Y", "CD", "call", "KOFR", "other", IGNORE])
        if rule.unit not in RATE_UNITS and (is_series or rule.unit):
            raise unknown(f"{path}series.unit", rule.unit, ["percent", "decimal", "bp"])


def _check_headings(used: Iterable[str], headings: Sequence[str], place: str) -> None:
    known = {SECTION, SHEET, *map(folded, headings)}
    for heading in (each for each in used if folded(each) not in known):
        reason = tr(
            "'{heading}' is not among the headings; use one of {known}", heading=heading, known=some(headings, 20)
        )
        raise Unreadable(place, reason)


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
