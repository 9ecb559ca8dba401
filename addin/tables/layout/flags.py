"""Flags override a layout."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.layout.headers import Header, find_headers
from addin.tables.layout.roles import ALIASES, AMOUNT, ROLES, SIZES, Role
from addin.tables.layout.value import Block, Column, Layout
from addin.tables.text.figures import is_figure
from addin.tables.text.kinds import folded, quoted
from addin.tables.text.units import RATE_UNITS, heading_of, squeeze, unit_in
from pricing.errors import Missing, Unreadable
from pricing.messages import tr, tr_later


def chosen_columns(roles: Collection[str], options: FileOptions) -> dict[str, str]:
    """What --column says, by role. An empty heading means that no column has the role."""
    chosen = {}
    for choice in options.column or ():
        given, equals, heading = (part.strip() for part in choice.partition("="))
        role = given.lower() if given.lower() in roles else ALIASES.get(given.lower())
        if not equals or role is None or role not in roles:
            reason = tr_later("'{choice}' is unknown; give ROLE=HEADING, the role being one of {roles}")
            raise Unreadable(f"{options.prefix}column", tr(reason, choice=choice, roles=", ".join(roles)))
        chosen[role] = heading
    return chosen


def chosen_unit(options: FileOptions) -> str:
    """What --unit says, if it is given."""
    if options.unit is None:
        return ""
    if unit_in(options.unit) not in AMOUNT.units:
        reason = tr("'{unit}' is not a unit; give one such as 원, 천, 백만, 억, mn or bn", unit=options.unit)
        raise Unreadable(f"{options.prefix}unit", reason)
    return unit_in(options.unit)


def columns_named(text: str, header: Header) -> list[int]:
    """The columns that --column may mean: by a heading or one of its rows, by that without its unit, or by letter."""
    spellings = {column: (" ".join(parts), *parts) for column, parts in header.parts.items() if parts}
    are_headings = len(spellings) > 1 and not any(is_figure(each[-1]) for each in spellings.values())
    if (exact := header.index(text)) is not None and exact in spellings:
        return [exact]
    by_part = [column for column, each in spellings.items() if folded(text) in map(folded, each)]
    by_name = [column for column, each in spellings.items() if squeeze(text) in [heading_of(one).name for one in each]]
    by_letter = [column for column in spellings if are_headings and header.page.letter(column) == text.upper()]
    return by_part or by_name or by_letter


def no_such_column(text: str, headings: Iterable[str], page: Page, options: FileOptions) -> Missing:
    reason = tr("{name} has no '{heading}'; it has {known}", name=page.name, heading=text, known=quoted(headings, 12))
    return Missing(f"{options.prefix}column", reason)


def with_file_flags(layout: Layout, options: FileOptions) -> Layout:
    """The layout with the flags that say which cells are read, and how their text is spelt."""
    return replace(
        layout,
        sheets=(options.sheet,) if options.sheet else layout.sheets,
        range=options.range or layout.range,
        encoding=options.encoding or layout.encoding,
        decimal_comma=options.decimal_comma or layout.decimal_comma,
        dates=options.dates or layout.dates,
    )


def with_flags(layout: Layout, options: FileOptions, pages: Sequence[Page]) -> Layout:
    """The layout with every flag. A proposal needs only `with_file_flags`, since it was made with the others."""
    layout = with_file_flags(layout, options)
    for role, text in chosen_columns(ROLES[layout.table], options).items():
        headings = [_heading_named(text, block, pages) if text else "" for block in layout.all_blocks]
        if text and not any(headings):
            raise no_such_column(text, layout.headings, pages[0], options)
        pairs = zip(layout.all_blocks, headings, strict=True)
        blocks = [_with_role(block, role, heading) if heading or not text else block for block, heading in pairs]
        layout = replace(layout.with_blocks(blocks), undated=not text if role == "date" else layout.undated)
    if not (options.unit or options.rates):
        return layout
    return layout.with_blocks(_with_units(block, ROLES[layout.table], options) for block in layout.all_blocks)


def _heading_named(text: str, block: Block, pages: Sequence[Page]) -> str:
    headers = (header for page in pages for _, header in islice(find_headers(page, [block]), 1))
    return next((header.names[column] for header in headers for column in columns_named(text, header)), "")


def _with_role(block: Block, role: str, heading: str) -> Block:
    old = block.columns.get(role, Column())
    if not heading or folded(heading) == folded(old.column):
        return block.with_columns(**{role: old if heading else None})
    columns = {other: each for other, each in block.columns.items() if each.column != heading}
    columns[role] = Column(heading, heading_of(heading).unit or old.unit, codes=old.codes)
    return replace(block, columns=columns, optional=(*block.optional, heading))


def _with_units(block: Block, roles: Mapping[str, Role], options: FileOptions) -> Block:
    units = dict.fromkeys(set(SIZES) - {"contracts"}, chosen_unit(options))
    units |= {role: str(options.rates or "") for role in roles if roles[role].units is RATE_UNITS}
    columns = {role: replace(each, unit=units.get(role) or each.unit) for role, each in block.columns.items()}
    series = tuple(replace(rule, unit=str(options.rates or rule.unit)) for rule in block.series)
    return replace(block, columns=columns, series=series)
