"""Every relative link of the manual leads somewhere, every page is listed, and so is every flag."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from longhaul.cli.main import COMMANDS
from markdown_it import MarkdownIt

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each link and picture that stays within the project."""
    for token in (child for block in tokens(page) for child in block.children or ()):
        address = urlsplit(token.attrs.get("href") or token.attrs.get("src") or "")
        if not address.scheme and (address.path or address.fragment):
            yield (page.parent / unquote(address.path or page.name)).resolve(), unquote(address.fragment)


def anchors(page):
    """As GitHub names headings."""
    found, blocks = [], tokens(page)
    for place in (place for place, block in enumerate(blocks) if block.type == "heading_open"):
        text = "".join(child.content for child in blocks[place + 1].children)
        found.append(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-"))
    return {f"{name}-{n}" if n else name for name in found for n in range(found.count(name))}


def broken_links(page):
    return [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    (page := tmp_path / "a.md").write_text("# A `b`, c\n\n[x](#a-b-c) [x](a.md#d) ![x](e.png) `[x](f.md)`\n")
    assert broken_links(page) == ["a.md#d", "e.png#"]


def test_the_front_page_leads_to_every_page():
    front = ROOT / "docs/README.md"
    listed = {file for file, _ in links(front)} | {front.resolve()}
    assert [page for page in PAGES if page.parent != ROOT and page.resolve() not in listed] == []


def test_the_commands_page_has_every_flag_and_no_other(cli):
    page = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(\w+)` \| (.*)", page, re.MULTILINE))
    listed["run"] = " ".join(re.findall(r"^\| (`--.*?) \|", page, re.MULTILINE))
    for command in COMMANDS:
        offered = set(re.findall("--[a-z-]+", cli(command, "--help").out)) - {"--help"}
        assert set(re.findall("--[a-z-]+", listed.get(command, ""))) == offered, command
