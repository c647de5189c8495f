"""The rules of docs/architecture.md that the linters do not check."""

import ast
import inspect
import re
from collections import Counter
from itertools import permutations
from pathlib import Path

import grimp
import networkx as nx
import pytest

import graphrank

PACKAGE = Path(graphrank.__file__).parent
TREES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        file.read_bytes()
    )
    for file in PACKAGE.rglob("*.py")
}


def texts(tree):
    """The string constants of a module, but for docstrings and the command's side of `spelled`."""
    left_out = [
        node.value for node in ast.walk(tree) if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    ]
    left_out += [node.value for node in ast.walk(tree) if isinstance(node, ast.keyword) and node.arg == "command"]
    skipped = {id(inner) for node in left_out for inner in ast.walk(node)}
    constants = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and id(node) not in skipped)
    return [node.value for node in constants if isinstance(node.value, str)]


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions count, and so do those for type checking."""
    found = grimp.build_graph("graphrank", cache_dir=None)
    imports = nx.DiGraph(
        (each, other) for each in found.modules for other in found.find_modules_directly_imported_by(each)
    )
    assert imports.has_edge("graphrank.api", "graphrank.methods.pipeline")
    assert [sorted(circle) for circle in nx.strongly_connected_components(imports) if len(circle) > 1] == []


def test_no_module_imports_a_private_name_of_another():
    """ruff's SLF rule covers private attributes."""
    imports = [
        (name, node) for name, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    ]
    assert [(name, each.name) for name, node in imports for each in node.names if re.match("_[^_]", each.name)] == []


def test_only_the_choice_of_a_source_asks_whether_a_dataset_is_attached():
    """Migrations may, since they describe stored versions that had only those two kinds."""
    attributes = ((name, node) for name, tree in TREES.items() for node in ast.walk(tree))
    asking = {name for name, node in attributes if isinstance(node, ast.Attribute) and node.attr == "attached"}
    assert {name for name in asking if ".migrations" not in name} == {"graphrank.db.store.sources"}


def test_no_template_reads_a_private_field():
    templates = list(PACKAGE.rglob("*.html"))
    assert templates
    assert [file.name for file in templates if re.search(r"\{[{%][^}]*\._", file.read_text("utf-8"))] == []


def test_no_two_public_classes_have_one_name():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


def test_only_the_command_line_spells_flags():
    may = ("graphrank.cli", "graphrank._util.spelling", "graphrank.db.server.process")  # the last has Java's flags
    found = [(name, text) for name, tree in TREES.items() if not name.startswith(may) for text in texts(tree)]
    assert [(name, text) for name, text in found if re.search(r"(?<![\w!<(-])--[a-z]{2}", text)] == []


def public_functions():
    for name in graphrank.__all__:
        value = getattr(graphrank, name)
        if inspect.isclass(value):
            members = ((each, getattr(value, each)) for each in vars(value) if each[0] != "_")
            yield from (
                (f"{name}.{each}", member)
                for each, member in members
                if inspect.isfunction(member) or inspect.ismethod(member)
            )
        else:
            yield name, value


@pytest.mark.parametrize(
    ("name", "function"), list(public_functions()), ids=lambda each: each if type(each) is str else ""
)
def test_every_public_function_documents_its_arguments_and_result(name, function):
    text, signature = inspect.getdoc(function) or "", inspect.signature(function)
    arguments = [each for each in signature.parameters if each != "self"]
    assert text
    assert [each for each in arguments if not re.search(rf"^ +\**{each}: \S", text, re.MULTILINE)] == []
    assert signature.return_annotation in (None, "None") or re.search(r"^Returns?\b", text, re.MULTILINE)
    assert "Raises:" in text or not (name in graphrank.__all__ or (name.startswith("Database.") and arguments))


# The arguments and the fields that are declared as `bool` anywhere in the package. A field starts with a dot.
FLAGS = {
    node.arg if isinstance(node, ast.arg) else "." + ast.unparse(node.target).removeprefix("self.")
    for tree in TREES.values()
    for node in ast.walk(tree)
    if isinstance(node, ast.arg | ast.AnnAssign) and node.annotation
    if re.fullmatch(r"bool|Annotated\[bool,.*", ast.unparse(node.annotation))
}


def is_boolean(node):
    """Whether an expression is a comparison, a negation, a flag, or has a name such as `bool` or `is_empty`."""
    if isinstance(node, ast.BoolOp):
        return all(map(is_boolean, node.values))
    named = node.func if isinstance(node, ast.Call) else node
    name = "." + named.attr if isinstance(named, ast.Attribute) else getattr(named, "id", "")
    is_flag = name in FLAGS or re.fullmatch(r"\.?(bool|any|all|isinstance|_?(is|has|are|any)_\w+)", name) is not None
    return is_flag or isinstance(node, ast.Compare) or isinstance(getattr(node, "op", None), ast.Not)


def is_sequence(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    return is_text or isinstance(node, ast.JoinedStr | ast.List | ast.ListComp | ast.Tuple)


def always_exits(statements):
    """Whether every path through some statements ends in `raise` or `return`."""
    for each in statements:
        if any(isinstance(node, ast.Continue | ast.Break) for node in ast.walk(each)):
            return False
        if isinstance(each, ast.Raise | ast.Return):
            return True
        if isinstance(each, ast.If) and always_exits(each.body) and always_exits(each.orelse):
            return True
    return False


def is_disguised_if(node):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return any(is_sequence(a) and is_boolean(b) for a, b in permutations((node.left, node.right)))
    return isinstance(node, ast.For | ast.AsyncFor) and always_exits(node.body)


def test_a_condition_is_written_with_if():
    """No `for` loop always exits in its first pass, and no string or list is multiplied by a boolean."""
    for example in ("for x in y: raise x", "[x] * (a > b)", "bool(x) * 'text'", "f'{x}' * settings.score"):
        assert any(map(is_disguised_if, ast.walk(ast.parse(example)))), example
    nodes = ((name, node) for name, tree in TREES.items() for node in ast.walk(tree))
    assert [f"{name}:{node.lineno}" for name, node in nodes if is_disguised_if(node)] == []
