import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager

from epilib.book.build import build
from epilib.book.colab import standalone
from epilib.book.repository import SETTING, Repository, repository
from tests.book.scratch import write_book, write_notebook

HOME = Repository("a-school", "epi.book")
COLAB = "https://colab.research.google.com/github/a-school/epi.book/blob/notebooks/chapters"


@pytest.mark.parametrize(
    "form", ["https://github.com/{}", "https://github.com/{}.git/", "{}\n", "git@github.com:{}.git"]
)
def test_an_address_can_take_any_usual_form(form, monkeypatch):
    monkeypatch.setenv(SETTING, form.format("a-school/epi.book"))
    assert repository() == HOME


@pytest.mark.parametrize(
    "address",
    ["book", "https://gitlab.com/a/b", "https://github.com/a/b/tree/main", "a/..", 'a/b" c', "a/$b"]
    + ["https://me:secret@github.com/a/b", "a/b\nc", "a/<b>", "https://a.github.io/b"],
)
def test_any_other_address_is_refused_before_the_build(address, monkeypatch, tmp_path):
    monkeypatch.setenv(SETTING, address)
    write_book(tmp_path)
    with pytest.raises(ValueError, match="https://github.com/OWNER/NAME") as refusal:
        build(tmp_path)
    assert "secret" not in str(refusal.value)


def test_the_first_cell_installs_epilib_and_brings_the_chapters_files(tmp_path, monkeypatch):
    part = write_book(tmp_path / "book")
    path = write_notebook(part / "one.ipynb", "open('cases.csv'), open('mine.csv')")
    write_notebook(part / "two.ipynb", "open('other.csv')")
    for name in ("cases.csv", "mine.csv", "other.csv", "it's unnamed.csv"):
        (part / name).write_text("the book's")
    (session := tmp_path / "session").mkdir()
    (session / "mine.csv").write_text("mine")
    monkeypatch.chdir(session)
    monkeypatch.setattr("epilib.common.files.book_sources", lambda: tmp_path / "book")
    cell = standalone(tmp_path / "book", path, HOME).cells[0]
    code, asked = TransformerManager().transform_cell(cell.source), []

    class Shell:
        def run_line_magic(self, *words):
            asked.append(" ".join(words))

    exec(code, {"get_ipython": Shell})
    assert asked == []
    with monkeypatch.context() as without_epilib:
        without_epilib.setattr("importlib.util.find_spec", lambda name: None)
        exec(code, {"get_ipython": Shell})
    archive = "https://github.com/a-school/epi.book/archive/HEAD.zip"
    assert asked == [f'pip install --quiet "epilib @ {archive}"']
    assert {x.name: x.read_text() for x in session.iterdir()} == {
        "cases.csv": "the book's",
        "it's unnamed.csv": "the book's",
        "mine.csv": "mine",
    }


def test_buttons_come_with_an_address_and_go_with_it(tmp_path, monkeypatch):
    part, built = write_book(tmp_path), tmp_path / "_build"
    write_notebook(part / "one.ipynb", prose="[2](two.ipynb#A-part) [i](../index.md) `a[0](b)`")
    write_notebook(part / "two.ipynb", prose="## A part")
    page, download = (built / "html/chapters/part/one.html", built / "html/_sources/chapters/part")

    monkeypatch.setenv(SETTING, "a-school/epi.book")
    build(tmp_path)
    assert f'href="{COLAB}/part/one.ipynb"' in page.read_text(encoding="utf-8")
    assert 'href="two.html#a-part"' in page.read_text(encoding="utf-8")
    assert "colab" not in (built / "html/chapters/index.html").read_text(encoding="utf-8")
    for folder in (built / "notebooks-branch/chapters/part", download):
        notebook = nbformat.read(folder / "one.ipynb", as_version=4)
        nbformat.validate(notebook)
        assert "%pip install" in notebook.cells[0].source
        index = "https://github.com/a-school/epi.book/blob/notebooks/chapters/index.md"
        links = f"[2]({COLAB}/part/two.ipynb#A-part) [i]({index}) `a[0](b)`"
        assert notebook.cells[1].source.endswith(links)
    assert (built / "notebooks-branch/chapters/index.md").is_file()

    monkeypatch.delenv(SETTING)
    build(tmp_path)
    assert "colab" not in page.read_text(encoding="utf-8").lower()
    assert (download / "one.ipynb").read_bytes() == (part / "one.ipynb").read_bytes()
    assert not (built / "notebooks-branch").exists()
