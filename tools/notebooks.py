"""Execute chapters and rewrite them in their stored form.

    python -m tools.notebooks [NOTEBOOK ...]

A stored chapter opens with the set-up cell, has its solutions collapsed, and keeps only the text of
its outputs: nbval compares that text, and the site is built by running the chapter again.
"""

import argparse
import ast
import copy
import hashlib
import re
import tempfile
from collections import Counter
from pathlib import Path

import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

ROOT = Path(__file__).resolve().parents[1]
CHAPTERS = sorted((ROOT / "book").glob("*.ipynb"))

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
SOLUTION = re.compile(r"^:{3,}\{dropdown\} Solution", re.MULTILINE)
DISPLAY = re.compile(r"\$\$(?:\\begin\{equation\*\})?(.*?)(?:\\end\{equation\*\})?\$\$", re.DOTALL)
SET_UP = """\
# @title Set-up: run this cell first
import importlib.util

REPOSITORY = ""  # filled in when the book is published
if importlib.util.find_spec("mmdemand") is None:
    if not REPOSITORY:
        raise ImportError('Install mmdemand: in its folder, pip install ".EXTRA"')
    %pip install --quiet "mmdemandEXTRA @ git+{REPOSITORY}"

importlib.import_module("matplotlib.style").use("mmdemand.teaching.book")"""


def read(path):
    return nbformat.read(path, as_version=4)


def tags(cell):
    return cell.metadata.get("tags", [])


def parse(cell):
    """Return the syntax tree of a code cell, which may hold IPython's magics."""
    return ast.parse(TransformerManager().transform_cell(cell.source))


def is_solution(cell):
    """Say whether a cell is a solution's text or its code."""
    if cell.cell_type == "markdown":
        return bool(SOLUTION.search(cell.source))
    return "solution" in tags(cell)


def stored_form(notebook):
    """Return a copy of a notebook as the repository keeps it."""
    cells = [copy.deepcopy(cell) for cell in notebook.cells if cell.source.strip()]
    old_set_up = [cell for cell in cells if "set-up" in tags(cell)]
    cells = [cell for cell in cells if "set-up" not in tags(cell)]
    _check_solutions(cells)
    set_up = _set_up_cell(cells)
    set_up.execution_count = old_set_up[0].execution_count if old_set_up else None
    seen = Counter()
    for cell in [set_up, *cells]:
        cell.source = _source(cell)
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
        cell.metadata = _cell_metadata(cell)
        if cell.cell_type == "code":
            cell.outputs = _text_only(cell.outputs)
    return nbformat.v4.new_notebook(cells=[set_up, *cells], metadata=nbformat.from_dict(METADATA))


def execute(notebook, **options):
    """Execute a notebook in place, in an empty folder, as a reader who downloaded it would."""
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=300).execute(cwd=folder, **options)


def refresh(notebook):
    """Execute a notebook in a new kernel, and return its stored form."""
    notebook = stored_form(notebook)
    execute(notebook)
    return stored_form(notebook)


def _set_up_cell(cells):
    extra = "[data]" if any(".[data]" in cell.source for cell in cells) else ""
    source = SET_UP.replace("EXTRA", extra)
    return nbformat.v4.new_code_cell(source, metadata={"tags": ["remove-cell", "set-up"]})


def _check_solutions(cells):
    """Make sure that dropping whole cells drops the solutions, and nothing else."""
    for before, cell in zip([None, *cells], cells, strict=False):
        if not is_solution(cell):
            continue
        text = cell.source.strip()
        if cell.cell_type == "markdown":
            fence = text.partition("{")[0]
            after = text.partition(f"\n{fence}\n")[2]
            if not SOLUTION.match(text) or re.sub(r"(?s)<!--.*?-->", "", after).strip():
                raise ValueError(f"A solution must have a cell to itself:\n{text}")
        elif before is None or not is_solution(before):
            raise ValueError(f"A cell tagged 'solution' must follow a solution's text:\n{text}")


def _source(cell):
    source = cell.source.strip()
    if cell.cell_type == "markdown":  # or jupyterlab-myst sets its own numbers beside the paper's
        return DISPLAY.sub(r"$$\\begin{equation*}\1\\end{equation*}$$", source)
    if is_solution(cell) and not source.startswith("# Solution"):
        return "# Solution\n" + source  # a collapsed cell still shows its first line
    return source


def _cell_metadata(cell):
    metadata = {"tags": sorted(tags(cell))} if tags(cell) else {}
    if is_solution(cell) or {"set-up", "hide-input"} & set(tags(cell)):
        metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            metadata["cellView"] = "form"  # Colab's way to fold
    if is_solution(cell) and cell.cell_type == "code":
        metadata["jupyter"]["outputs_hidden"] = metadata["collapsed"] = True
    return nbformat.from_dict(metadata)


def _text_only(outputs):
    kept = []
    for output in outputs:
        if "data" in output:
            output.data = nbformat.from_dict({"text/plain": output.data.get("text/plain", "")})
            output.metadata = nbformat.from_dict({})
        if "name" in output and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text  # where a stream is cut depends on timing
        else:
            kept.append(output)
    return kept


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, every chapter")
    for path in parser.parse_args().notebooks or CHAPTERS:
        try:
            nbformat.write(refresh(read(path)), path)
        except (OSError, ValueError, CellExecutionError) as error:
            raise SystemExit(f"{path} was not refreshed. {error}") from None
        print(f"Refreshed {path}")


if __name__ == "__main__":
    main()
