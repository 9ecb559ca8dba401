"""Help and versions."""

import platform
from difflib import get_close_matches
from importlib import metadata
from typing import Any

from addin import reference
from addin.cells.kinds import TEXT
from addin.cells.results import Table
from addin.cells.text import show
from addin.declaration import one
from addin.registry import formula, formulas
from addin.version import __version__
from pricing.errors import Unreadable


@formula(
    "Lists the formulas, or explains one and its arguments, in English and Korean.",
    "함수 목록을 보여 주거나, 한 함수와 그 인수를 영어와 한국어로 설명합니다.",
    one("name", TEXT, "A formula's name. Leave it out for the list", "함수 이름. 생략하면 전체 목록", None),
    example=("KTB_DURATION",),
)
def ktb_help(name: str | None) -> Table:
    known = formulas()
    if name is None:
        entries = [(each.name, each.signature, *each.help) for each in known.values()]
    else:
        key = name.upper().removeprefix("=").partition("(")[0].strip()
        if key not in known:
            close = " or ".join(get_close_matches(key, known, 2)) or "KTB_HELP() for the list"
            raise Unreadable("name", f"{show(name)} is not a formula; try {close}")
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
    issues_to = reference.issues().runs_to.isoformat()
    return {"ktb-addin": __version__, "python": platform.python_version(), **libraries, "issues_to": issues_to}
