"""What can be told of the book from its sources, without running it."""

import re

import nbformat
import pytest
from partial_book import ROOT, source_of, toc_pages

BOOK = ROOT / "book"
NOTEBOOKS = sorted([*BOOK.glob("*.ipynb"), *BOOK.glob("solutions/*.ipynb")])
DRAWS = re.compile(r"\bplt\.(subplots|subplot_mosaic|figure|plot|show)\(|\.figure\(")

each_notebook = pytest.mark.parametrize(
    "path", NOTEBOOKS, ids=lambda path: path.relative_to(BOOK).as_posix()
)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def test_table_of_contents_lists_every_page_once():
    files = [*BOOK.rglob("*.ipynb"), *BOOK.rglob("*.md")]
    files = [f for f in files if not any(p.startswith(".") for p in f.relative_to(BOOK).parts)]
    listed = [source_of(page) for page in toc_pages()]
    assert set(listed) == set(files)
    assert len(listed) == len(files)


def test_every_chapter_has_solutions():
    chapters = {path.name for path in BOOK.glob("*.ipynb")}
    assert chapters
    assert {path.name for path in BOOK.glob("solutions/*.ipynb")} == chapters


@each_notebook
def test_notebook_is_valid_and_has_no_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert "widgets" not in notebook.metadata
    assert [c.source for c in cells(path, "code") if c.outputs or c.execution_count] == []


@each_notebook
def test_no_cell_escapes_the_checks(path):
    escapes = {"nbval-skip", "skip-execution", "raises-exception", "nbval-raises-exception"}
    for cell in cells(path, "code"):
        assert not escapes & set(cell.metadata.get("tags", [])), cell.source
        assert "NBVAL_" not in cell.source


@each_notebook
def test_figures_have_captions_and_alt_text(path):
    """The browser tests look at every image; this finds most omissions without a build."""
    for cell in cells(path, "code"):
        shown = not {"remove-output", "remove-cell"} & set(cell.metadata.get("tags", []))
        outside_functions = "\n".join(re.findall(r"^\S.*", cell.source, re.MULTILINE))
        options = cell.metadata.get("mystnb", {})
        if shown and ("figure" in options or DRAWS.search(outside_functions)):
            assert options.get("image", {}).get("alt"), f"No alt text for:\n{cell.source}"
            assert options.get("figure", {}).get("caption"), f"No caption for:\n{cell.source}"
