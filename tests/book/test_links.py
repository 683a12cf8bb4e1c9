"""Every link leads to real content without a build, as in JupyterLab and on GitHub."""

import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from epilib.book import generated
from epilib.book.copies import write_student_copy
from epilib.book.notebooks import chapters, pages
from epilib.book.reference import public_objects
from epilib.ledger import STUDIES, load_study

PARSER = MarkdownIt().enable("table").use(dollarmath_plugin)


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = nbformat.read(path, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def anchors(path):
    markup = PARSER.render(prose(path))
    headings = (re.sub("<.*?>", "", x) for x in re.findall(r"<h\d>(.*?)</h\d>", markup))
    return {x.replace(" ", "-") for x in headings} | set(re.findall(r' id="(.*?)"', markup))


def dead_links(root):
    dead = []
    for path in chapters(root) + pages(root):
        for target in re.findall(r' (?:href|src)="(.*?)"', PARSER.render(prose(path))):
            link = urlsplit(target)
            file = path.parent / unquote(link.path) if link.path else path
            if not link.scheme and not (
                file.is_file() and (not link.fragment or unquote(link.fragment) in anchors(file))
            ):
                dead.append((path.name, target))
    return dead


def test_the_check_finds_a_dead_file_and_a_dead_anchor(tmp_path):
    (tmp_path / "chapters").mkdir()
    (tmp_path / "chapters/a.md").write_text("# A b\n[1](a.md#A-b) [2](#c) [3](d.md) `[4](e)`")
    assert dead_links(tmp_path) == [("a.md", "#c"), ("a.md", "d.md")]


def test_links_in_the_sources(root):
    assert dead_links(root) == []


def test_links_in_the_students_copies(root, tmp_path):
    write_student_copy(root, tmp_path / "chapters")
    assert dead_links(tmp_path) == []
    assert "instructor" not in prose(tmp_path / "chapters" / "index.md")


def test_no_page_shows_a_raw_directive(root):
    for path in chapters(root) + pages(root):
        assert not re.search(r"^(`{3,}|:{3,})\{|^% ", prose(path), re.MULTILINE), path


def test_the_stored_reference_has_every_name(root):
    text = prose(root / "chapters/appendices/reference.md")
    names = {name for _, name, _ in public_objects() if "." not in name}
    assert {x for x in names if not re.search(rf"`{x}[`(]", text)} == set(), "Refresh the page."


def test_the_stored_ledger_has_every_claim_and_no_reported_number(root):
    text = prose(root / "chapters/appendices/ledger.md")
    rows = [line for line in text.splitlines() if line.startswith("|")]
    for claim in (claim for key in STUDIES for claim in load_study(key).claims):
        assert any(claim.text in row for row in rows), "Refresh the page."
    assert any(row.endswith("| not checked |") for row in rows)


@pytest.mark.parametrize("marker", ["% generated: reference", "<!-- generated: reference -->"])
def test_storing_generated_text_keeps_the_rest_of_the_page(marker, tmp_path):
    path = tmp_path / "page.md"
    path.write_text(original := f"# Mine\n\n{marker}\n\nAlso mine.\n")
    generated.store(path)
    stored = prose(path)
    generated.store(path)
    assert prose(path) == stored
    assert stored.startswith("# Mine\n") and stored.endswith("\nAlso mine.\n")
    assert "- `Flow(" in stored
    assert generated.for_the_book(stored, str) == generated.for_the_book(original, str)
