"""The promises: public names and signatures, a light import, and the layers of the package."""

import ast
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tools.notebooks import CHAPTERS, ROOT, parse, read

MODULES = ["mmdemand", "mmdemand.teaching"]
MODULES += [f"mmdemand.teaching.{name}" for name in ("examples", "figures", "coursework")]
API = (ROOT / "book" / "reference" / "api.md").read_text(encoding="utf-8")
DOCUMENTED = re.findall(r"\.\. auto\w+:: ([\w.]+)", API)
EXPORTED = [f"{module}.{name}" for module in MODULES for name in import_module(module).__all__]
LAYERS = ["display", "model", "results", "solvers", "witnesses", "data", "teaching"]


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("mmdemand"):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def describe(name):
    """A line for a name, and for a class one more for each of its public members."""
    thing = pkgutil.resolve_name(name)
    is_result = inspect.isclass(thing) and name not in EXPORTED
    yield name + (signature(thing) if callable(thing) and not is_result else "")
    if inspect.isclass(thing):
        declared = [key for cls in thing.__mro__ for key in inspect.get_annotations(cls)]
        for key in {*declared, *dir(thing)}:
            if not key.startswith("_"):
                member = getattr(thing, key, None)
                is_method = inspect.isfunction(member) or inspect.ismethod(member)
                yield f"{name}.{key}" + (signature(member) if is_method else "")


def public():
    cells = [cell for path in CHAPTERS for cell in read(path).cells if cell.cell_type == "code"]
    in_chapters = [name for cell in cells for name in imports(parse(cell))]
    return {line for name in {*EXPORTED, *DOCUMENTED, *in_chapters} for line in describe(name)}


def test_public_names_and_signatures_are_the_promised_ones():
    promised = set(Path(__file__).with_name("public.txt").read_text(encoding="utf-8").splitlines())
    assert promised - public() == set(), "these promises are broken"
    assert public() - promised == set(), "if these are meant to be public, add them to public.txt"


def test_every_public_name_is_on_the_api_page():
    for name in EXPORTED:
        assert name in DOCUMENTED or name.rpartition(".")[0] in DOCUMENTED


def test_importing_and_solving_load_no_large_optional_library():
    program = (
        "import sys, mmdemand as mm; coin = mm.MarkovDemand.iid([0.5, 0.5]);"
        "print(mm.solve(mm.SingleLocation(coin, lead_time=1, holding_cost=1, backorder_cost=9)));"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "numpy" in loaded
    assert not {"matplotlib", "pandas", "ipywidgets", "hmmlearn", "IPython"} & set(loaded)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    if layer == "witnesses":
        allowed.remove("solvers")
    for path in (ROOT / "mmdemand" / layer).rglob("*.py"):
        for name in imports(ast.parse(path.read_text(encoding="utf-8"))):
            assert name.split(".")[1] in allowed, path
