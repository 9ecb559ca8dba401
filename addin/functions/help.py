"""Help and versions."""

import platform
from difflib import get_close_matches
from importlib import metadata
from typing import Any

from addin.cells.errors import error_name
from addin.cells.grid import Cell, Foreign
from addin.cells.kinds import TEXT, Kind
from addin.cells.results import Table
from addin.cells.text import show
from addin.desk import in_force
from addin.engine.declaration import Gives, each, one
from addin.engine.registry import formula, formulas
from addin.version import __version__
from pricing.errors import Unreadable
from pricing.messages import tr, tr_later

NO_REASON = tr_later("no KTB formula is known to fail in this cell; look at the cells that it uses, or recalculate it")


class _Reason(Kind):
    """Reads the reason from an error's text. Every other kind of argument passes the error on instead."""

    def read(self, cell: Cell) -> str:
        if isinstance(cell, Foreign) and cell.shown not in ("TRUE", "FALSE"):
            return super().read(cell)
        return (str(cell).partition(" ")[2] or tr(NO_REASON)) if error_name(cell) else ""


@formula(
    "The reason for a cell's error, and its remedy. Blank if the cell holds no error.",
    "셀 오류의 원인과 해결 방법. 오류가 없는 셀이면 빈칸입니다.",
    each(
        "cell",
        _Reason("cell", str),
        "A cell that shows an error, or a range of cells",
        "오류가 표시된 셀 또는 범위",
    ),
    gives=Gives.CELLS,
    one_by_one=True,
    example=("#NUM! yield: 3.25 reads as 325%; type 3.25% or divide by 100",),
)
def ktb_why(cell: str) -> str:
    """Serves xlwings' stock route, where an error is its text. The add-in's VBA answers for real errors itself."""
    return cell


@formula(
    "Lists the formulas, or explains one and its arguments, in English and Korean.",
    "함수 목록을 보여 주거나, 한 함수와 그 인수를 영어와 한국어로 설명합니다.",
    one("name", TEXT, "A formula's name. Leave it out for the list", "함수 이름. 생략하면 전체 목록", None),
    example=("KTB_DURATION",),
)
def ktb_help(name: str | None) -> Table:
    known = formulas()
    if name is None:
        entries = [(listed.name, listed.signature, *listed.help) for listed in known.values()]
    else:
        key = name.upper().removeprefix("=").partition("(")[0].strip()
        if key not in known:
            close = ", ".join(get_close_matches(key, known, 2)) or "KTB_HELP()"
            raise Unreadable("name", tr("{name} is not a formula; try {close}", name=show(name), close=close))
        chosen = known[key]
        entries = [(key, chosen.signature, *chosen.help)]
        entries += [(arg.name, arg.kind.name + ", optional" * arg.optional, *arg.help) for arg in chosen.args]
    return Table(dict(zip(("name", "usage", "english", "korean"), zip(*entries, strict=True), strict=True)))


@formula(
    "The versions in use, and the date that the table of issues runs to.",
    "사용 중인 버전과 종목 표의 기준일.",
    example=(),
)
def ktb_version() -> dict[str, Any]:
    libraries = {library: metadata.version(library) for library in ("xlwings", "numpy", "holidays")}
    issues_to = in_force.issues().runs_to.isoformat()
    return {"ktb-addin": __version__, "python": platform.python_version(), **libraries, "issues_to": issues_to}
