"""The Sphinx extension that gives the chapters anchors, folded solutions and tagged equations.

The chapters use only markup that JupyterLab can render too, and type their own numbers, which are
the paper's. This extension supplies what Sphinx would otherwise need special directives for.
"""

import os
import re

from docutils import nodes

NUMBERED = re.compile(r"(Theorem|Lemma|Proposition|Exercise) \d+(\.\d+)?")
TAG = re.compile(r"\\tag\{([^}]*)\}")


def name_the_medium(app):
    """Tell `show` and `explore`, in the kernels that the build starts, what they draw for."""
    os.environ["MMDEMAND_MEDIUM"] = "print" if app.builder.format == "latex" else "site"


def fold_code_into_solutions(app, doctree):
    """Move each cell tagged "solution" into the fold that comes before it."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" in cell["classes"]:
            earlier = cell.parent[: cell.parent.index(cell)]
            folds = [node for node in earlier if node.get("design_component") == "dropdown"]
            cell.parent.remove(cell)
            folds[-1].append(cell)


def leave_equations_whole(app, doctree):
    """Stop Sphinx from wrapping an equation that has its own environment, which LaTeX forbids."""
    for equation in doctree.findall(nodes.math_block):
        if equation.astext().lstrip().startswith(r"\begin{equation*}"):
            equation["nowrap"] = True


def keep_punctuation_with_maths(app, doctree):
    """A browser would otherwise start a line with the comma that follows a formula."""
    for maths in list(doctree.findall(nodes.math)):
        after = maths.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (stop := re.match(r"[.,;:?)]+", after)):
            both = nodes.inline("", "", maths.deepcopy(), nodes.Text(stop[0]), classes=["unbroken"])
            place = maths.parent.index(maths)
            maths.parent[place : place + 2] = [both, nodes.Text(after[stop.end() :])]


def add_anchors(app, doctree):
    """Let links reach `page.ipynb#theorem-1`, `#equation-5` and any `(label)=` on a page."""
    anchors = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})

    def anchor(node, text):
        name = nodes.make_id(text)
        if name not in anchors:
            anchors[name] = (node.line, name, text)
            node.parent.insert(node.parent.index(node), nodes.target(ids=[name]))

    for box in list(doctree.findall(nodes.admonition)):
        if numbered := NUMBERED.match(box[0].astext()):
            anchor(box, numbered[0])
    for equation in list(doctree.findall(nodes.math_block)):
        if tag := TAG.search(equation.astext()):
            anchor(equation, f"Equation {tag[1]}")
    for name, target in doctree.nameids.items():
        if target and doctree.nametypes[name]:
            anchors.setdefault(name, (None, target, name))


def setup(app):
    app.connect("builder-inited", name_the_medium)
    app.connect("doctree-read", fold_code_into_solutions)
    app.connect("doctree-read", leave_equations_whole)
    app.connect("doctree-read", keep_punctuation_with_maths)
    app.connect("doctree-read", add_anchors)
    return {"parallel_read_safe": True}
