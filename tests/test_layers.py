"""The packages import only those above them, and leave each other's private names alone."""

import ast
from pathlib import Path

import networkx as nx
import pytest

import netmaxent as nm

PACKAGE = Path(nm.__file__).parent
#: As in docs/architecture.md. A layer may import those before it.
LAYERS = [
    *("messages", "errors", "_util", "network", "io", "families", "ensemble", "solve", "sampling", "models"),
    *("generate", "statistics", "inference", "patterns", "plot", "reporting"),
    *("__init__", "backend", "cli", "__main__"),
]
#: `Network.write` is part of the public interface.
UPWARD_CALLS = {("netmaxent.network.network", "netmaxent.io.write")}
#: The underscore of these does not mean private.
DOCUMENTED = {"_replace", "_asdict", "_fields", "_getframe"}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


def layer(module):
    return [*module.split("."), "__init__"][1]


TREES = {module_name(path): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def imports(node, *, for_types):
    """The package's own modules that some code imports, in functions too, each with the name taken."""
    if isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING" and not for_types:
        return
    if isinstance(node, ast.ImportFrom) and node.module in TREES:
        for alias in node.names:
            whole = f"{node.module}.{alias.name}"
            yield (whole, "") if whole in TREES else (node.module, alias.name)
    if isinstance(node, ast.Import):
        yield from ((alias.name, "") for alias in node.names if alias.name in TREES)
    for child in ast.iter_child_nodes(node):
        yield from imports(child, for_types=for_types)


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in DOCUMENTED


def defined(tree):
    """The names that a module gives to functions, classes, variables and attributes."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield getattr(node, "id", None) or node.attr


def private_reads(tree):
    """The private attributes that a module takes from objects other than its own instances and classes."""
    for node in ast.walk(tree):
        private = isinstance(node, ast.Attribute) and is_private(node.attr)
        if private and ast.unparse(node.value) not in ("self", "cls", "super()"):
            yield node.attr


def breaches(trees):
    """Imports of later layers, and private names that are imported or read outside their package."""
    owners = {}
    for module, tree in trees.items():
        for name in defined(tree):
            owners.setdefault(name, set()).add(layer(module))
    for module, tree in trees.items():
        own = layer(module)
        for target, name in imports(tree, for_types=True):
            if LAYERS.index(layer(target)) > LAYERS.index(own):
                yield module, target
            if is_private(name) and layer(target) != own:
                yield module, name
        # A name that no layer defines belongs to another library.
        yield from ((module, name) for name in private_reads(tree) if own not in owners.get(name, {own}))


def test_the_layers_keep_to_themselves():
    assert {layer(module) for module in TREES} == set(LAYERS)
    assert set(breaches(TREES)) == UPWARD_CALLS


@pytest.mark.long
@pytest.mark.parametrize(
    ("code", "breach"),
    [
        ("def f():\n    from netmaxent.models import model", "netmaxent.models.model"),
        ("from netmaxent.families.bernoulli import _CERTAIN", "_CERTAIN"),
        ("def f(model):\n    return model._record", "_record"),
    ],
)
def test_a_breach_is_found(code, breach):
    assert ("netmaxent.solve.new", breach) in breaches({"netmaxent.solve.new": ast.parse(code)} | TREES)


def test_imports_have_no_cycles():
    graph = nx.DiGraph(
        (module, target) for module, tree in TREES.items() for target, _ in imports(tree, for_types=False)
    )
    assert all(graph.has_edge(*call) for call in UPWARD_CALLS)  # imports in functions count
    assert next(nx.simple_cycles(graph), None) is None


def test_subpackages_have_no_cycles():
    """A package's own files count as one part, and each of its subpackages as another."""
    packages = {module_name(path) for path in PACKAGE.glob("*/*/__init__.py")}

    def part(module):
        return next((package for package in packages if f"{module}.".startswith(f"{package}.")), module)

    graph = nx.DiGraph(
        (part(module), part(target))
        for module, tree in TREES.items()
        for target, _ in imports(tree, for_types=False)
        if layer(module) == layer(target) and part(module) != part(target)
    )
    circles = [circle for circle in nx.strongly_connected_components(graph) if len(circle) > 1]
    assert graph.has_edge("netmaxent.io.formats", "netmaxent.io.tables")
    assert [circle for circle in circles if circle & packages] == []


def test_inference_and_patterns_know_a_model_by_its_ensemble_alone():
    inner = ("netmaxent.solve", "netmaxent.ensemble", "netmaxent.models.storage")
    for module, tree in TREES.items():
        if layer(module) in ("inference", "patterns"):
            used = {target for target, _ in imports(tree, for_types=True) if target.startswith(inner)}
            assert used <= {"netmaxent.ensemble.ensemble"}, module
