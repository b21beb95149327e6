import ast
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from longhaul import solver
from longhaul.tasks.runs.code_version import PACKAGE, source_files

ROOT = Path(__file__).parent.parent
LAYERS = ["cli", "flows", "tasks", "formats", "solver", "report", "data", "schemas"]
ROOMS = {
    "solver": ["thesis", "questions", "search", "lp", "layered", "routing", "pricing", "model", "runtime"],
    "tasks": ["scenarios", "inspection", "runs", "diagnosis", "arrays", "costing"],
    "formats": ["export", "case", "ssim", "tables"],
}
SOURCES = sorted(file for layer in LAYERS for file in (ROOT / layer).rglob("*.py"))


def imports(file):
    """The dotted name of everything that a file imports, anywhere in it."""
    package = ["longhaul", *file.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def importers(library):
    return {file.relative_to(ROOT) for file in SOURCES if any(name.startswith(library) for name in imports(file))}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    files = [file for file in SOURCES if file.is_relative_to(ROOT / layer)]
    allowed = LAYERS[LAYERS.index(layer) :]
    ours = [(file.name, name) for file in files for name in imports(file) if name.split(".")[0] == "longhaul"]
    assert files
    assert [(file, name) for file, name in ours if f"{name}.".split(".")[1] not in allowed] == []


def reached(file, folder):
    """The part of a top-level folder that each of a file's imports names."""
    return {name.split(".")[2] for name in imports(file) if name.startswith(f"longhaul.{folder}.")}


@pytest.mark.parametrize("folder", ROOMS)
def test_imports_point_down_through_the_rooms(folder):
    rooms = ROOMS[folder]
    assert set(rooms) == {file.parent.name for file in (ROOT / folder).glob("*/__init__.py")}
    for place, room in enumerate(rooms):
        for file in (ROOT / folder / room).glob("*.py"):
            assert not reached(file, folder) & set(rooms[:place]), file


def test_the_solver_is_entered_by_its_front_door():
    for file in SOURCES:
        if not file.is_relative_to(ROOT / "solver"):
            assert reached(file, "solver") <= set(solver.__all__), file


def test_no_folder_is_crowded_or_unexplained():
    for folder, files in Counter(file.parent for file in SOURCES).items():
        assert files <= 22, folder
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8"))), folder


def test_only_the_flows_import_prefect():
    assert {file.parts[0] for file in importers("prefect")} == {"flows"}


def test_the_solver_and_the_verifier_each_talk_to_highs_through_one_module():
    assert sorted(file.parts[0] for file in importers("highspy")) == ["report", "solver"]


def test_the_verifier_shares_no_code_with_the_solver():
    reached = {file.relative_to(PACKAGE).parts[0] for file in source_files(PACKAGE / "report" / "verify.py")}
    assert reached == {"report", "schemas"}


def test_a_code_version_follows_every_import():
    for file in SOURCES:
        named = {ROOT.joinpath(*name.split(".")[1:]) for name in imports(file) if name.startswith("longhaul.")}
        modules = {module for path in named for module in (path.with_suffix(".py"), path.parent.with_suffix(".py"))}
        expected = {module.relative_to(ROOT) for module in modules if module in SOURCES}
        assert expected <= {each.relative_to(PACKAGE) for each in source_files(PACKAGE / file.relative_to(ROOT))}


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from longhaul.cli.main import invoke; invoke(['--help']); print(*sys.modules, file=sys.stderr)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr.split()
    assert "longhaul.cli.run" in loaded
    assert not {"prefect", "polars", "numba", "highspy", "pandera"} & set(loaded)
