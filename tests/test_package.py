"""The public surface, and the direction of imports."""

import ast
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pytest

import dfsplit
from dfsplit import model_selection

SOURCE = Path(dfsplit.__file__).parent


def signature(function):
    bare = inspect.signature(function).replace(return_annotation=inspect.Signature.empty)
    parameters = [each.replace(annotation=each.empty) for each in bare.parameters.values()]
    return str(bare.replace(parameters=parameters))


def surface():
    for module in (dfsplit, model_selection):
        for name in module.__all__:
            thing, built = getattr(module, name), module is model_selection
            yield name + (signature(thing) if inspect.isfunction(thing) or built else "")
            owners = inspect.getmro(thing) if inspect.isclass(thing) else ()
            ours = [owner for owner in owners if owner.__module__.startswith("dfsplit")]
            members = {m for owner in ours for m in (*vars(owner), *inspect.get_annotations(owner))}
            for member in sorted(members):
                method = getattr(thing, member, None)
                if not member.startswith(("_", "set_")):
                    yield f"{name}.{member}" + (signature(method) if callable(method) else "")
    report = dfsplit.support(np.eye(4)).report().to_dict()
    yield f"to_dict: {' '.join(report)}"
    for key in ("parts", "columns", "copies"):
        yield f"to_dict {key}: {' '.join(report[key][0])}"


def test_the_public_names_and_signatures_are_pinned():
    """A line of surface.txt may be added or gain an optional argument, but never go."""
    assert list(surface()) == Path(__file__).with_name("surface.txt").read_text().splitlines()


def imports(path):
    """The dotted name of everything that the file imports."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def members(folder):
    """The modules and packages directly in a folder, each with its files."""
    found = {}
    for path in folder.rglob("*.py"):
        top = path.relative_to(folder).parts[0].removesuffix(".py")
        found.setdefault(top, []).append(path)
    return found


def siblings_imported(package, member):
    """The other members of `package` that this one imports."""
    folder, prefix = SOURCE.parent.joinpath(*package.split(".")), f"{package}."
    names = {name for path in members(folder)[member] for name in imports(path)}
    inside = {name.removeprefix(prefix).split(".")[0] for name in names if name.startswith(prefix)}
    return inside - {member}


BELOW_API = {
    "_score",
    "_classic",
    "_encoding",
    "_frames",
    "_messages",
    "_numeric",
    "_report",
    "_solver",
}
SHARED_STAGES = {"as_cv", "results", "runs", "views", "route", "checks", "types"}
CALLS = {"balanced", "random", "time", "classic", "report", "score"}
#: For each member of a package, the others that it may import.
MAY_IMPORT = {
    "dfsplit": {
        "_messages": set(),
        "_numeric": set(),
        "_solver": {"_numeric"},
        "_classic": {"_numeric"},
        "_frames": {"_messages", "_numeric"},
        "_encoding": {"_frames", "_messages", "_numeric"},
        "_report": {"_encoding", "_frames", "_messages", "_numeric"},
        "_score": BELOW_API,
        "_api": BELOW_API,
        "_dask": {"_api", *BELOW_API},
        "__init__": {"model_selection", "_api", *BELOW_API},
        "model_selection": {"_api", *BELOW_API},
        "dask": {"_dask", "_api", *BELOW_API},
    },
    "dfsplit._api": {
        "__init__": set(),
        "types": set(),
        "checks": {"types"},
        "route": {"checks", "types"},
        "views": set(),
        "as_cv": set(),
        "runs": {"views", "route", "checks", "types"},
        "results": SHARED_STAGES,
        **dict.fromkeys([*CALLS, "arrays"], SHARED_STAGES),
        "accessors": CALLS | SHARED_STAGES,
    },
}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_every_member_of_a_package_imports_only_from_below(package):
    allowed = MAY_IMPORT[package]
    assert members(SOURCE.parent.joinpath(*package.split("."))).keys() == allowed.keys()
    upward = {member: siblings_imported(package, member) - allowed[member] for member in allowed}
    assert {member: names for member, names in upward.items() if names} == {}


def test_the_modules_of_the_dask_package_form_no_cycle():
    modules = members(SOURCE / "_dask")
    graph = {module: siblings_imported("dfsplit._dask", module) for module in modules}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("graph") < order.index("run") < order.index("keyed")


def test_only_the_adapters_import_frame_libraries():
    folders = {
        path.relative_to(SOURCE).parts[0]
        for path in SOURCE.rglob("*.py")
        if {name.split(".")[0] for name in imports(path)} & {"pandas", "polars", "pyarrow"}
    }
    assert folders == {"_frames"}


def test_importing_is_silent():
    done = subprocess.run([sys.executable, "-c", "import dfsplit"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
