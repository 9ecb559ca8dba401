"""The manual's pages as the bundle has them."""

import re
import tomllib
from posixpath import dirname, join, normpath
from urllib.parse import unquote

import pytest

from addin.excel.bundle.guides import FOLDER, PAGES, write_guides
from addin.excel.ribbon import BUTTONS
from pricing.messages import translated
from tests.support import ROOT


@pytest.fixture(scope="module")
def guides(tmp_path_factory):
    write_guides(root := tmp_path_factory.mktemp("bundle"))
    return {path.relative_to(root / FOLDER).as_posix(): path.read_text("utf-8") for path in root.rglob("*.html")}


@pytest.mark.parametrize(("page", "language"), [("trader.html", "en"), ("trader.ko.html", "ko")])
def test_the_traders_page_starts_with_the_name_error_and_names_every_button(guides, page, language):
    assert "#NAME?" in re.search("<h2.*", guides[page])[0]
    named = {label for cell in re.findall("<tr>\n<td>(.*)</td>", guides[page]) for label in cell.split(", ")}
    assert {translated(button.label, language) for button in BUTTONS} <= named
    assert "**" not in guides[page]


def test_every_link_leads_somewhere_in_the_bundle(guides):
    links = [(name, to) for name, page in guides.items() for to in re.findall('href="(?!https:)([^"]*)"', page)]
    assert ("trader.ko.html", "it.html") in links
    for name, to in links:
        page, _, anchor = unquote(to).partition("#")
        page = normpath(join(dirname(name), page)) if page else name
        assert (f'id="{anchor}"' if anchor else "<h1") in guides[page], (name, to)


def test_a_wheel_carries_the_pages_so_that_it_can_build_a_bundle():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert included == {f"docs/{page}.md": f"addin/excel/bundle/pages/{page}.md" for page in PAGES}
