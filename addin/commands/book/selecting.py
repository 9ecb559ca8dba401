"""`--where`: the tables that were read, less the rows that were not asked for."""

from collections.abc import Sequence
from dataclasses import replace

from addin.commands.book.reporting import as_flags
from addin.tables.positions import ReadPositions, ReadTrades
from pricing.book import Positions
from pricing.book.selection import Selection
from pricing.errors import Unreadable
from pricing.messages import tr


def selection_of(conditions: Sequence[str]) -> Selection:
    values: dict[str, list[str]] = {}
    for condition in conditions:
        heading, _, value = (part.strip() for part in condition.partition("="))
        if not heading or not value:
            raise Unreadable("--where", tr("'{text}' is not HEADING=VALUE; write it as fund=Core", text=condition))
        values.setdefault(heading, []).append(value)
    return Selection(values)


def selected(
    held: ReadPositions, dealt: ReadTrades | None, conditions: Sequence[str]
) -> tuple[ReadPositions, ReadTrades | None]:
    if not conditions:
        return held, dealt
    selection = selection_of(conditions)
    with as_flags():
        selection.require_in(positions=held.positions, **({"trades": dealt.trades.deals} if dealt else {}))
    rows, positions = chosen(held.positions, selection, held.name)
    lines, remarks = [held.lines[row] for row in rows], [held.remarks[row] for row in rows]
    held = held._replace(positions=positions, lines=lines, remarks=remarks, clean_prices=held.clean_prices[rows])
    return held, dealt and _chosen_trades(dealt, selection)


def chosen(positions: Positions, selection: Selection, name: str) -> tuple[list[int], Positions]:
    with as_flags():
        rows, findings = selection.rows_of(positions, name)
    taken = positions.take(rows)
    return rows, replace(taken, findings=[*taken.findings, *findings])


def _chosen_trades(dealt: ReadTrades, selection: Selection) -> ReadTrades:
    rows, deals = chosen(dealt.trades.deals, selection, dealt.name)
    return dealt._replace(
        trades=replace(dealt.trades.take(rows), deals=deals),
        lines=[dealt.lines[row] for row in rows],
        remarks=[dealt.remarks[row] for row in rows],
    )
