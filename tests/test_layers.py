"""The direction of imports: a package of the library imports only from those beneath it."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "src" / "ecosemble"

# From the bottom up. The modules that lie directly in the package are beneath them all.
LAYERS = ["io", "numerics", "network", "dynamics", "events", "priors", "evidence", "sampling", "actions"]
LAYERS += ["analysis", "figures", "pages", "fit", "combine", "study", "papers", "pipeline", "cli"]
BASE = ["errors", "progress", "notation", "sources", "plugins"]
RANKS = dict.fromkeys(BASE, 0) | {name: rank for rank, name in enumerate(LAYERS, 1)}
# The package's own file lends its version to any module. Its public names are loaded from any layer.
RANKS |= {"__version__": 0, "__init__": len(LAYERS), "__main__": len(LAYERS)}

# The only imports of papers/ from outside it. The report shows the claims of every paper.
MAY_IMPORT_PAPERS = {"pipeline/report.py": "ecosemble.papers.claims"}


def imports(source, package):
    """The line and full name of all that is imported from the library, in a function or by a quoted name."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and re.fullmatch(r"ecosemble(\.\w+)+\.?", str(node.value)):
            names = [node.value]
        else:
            continue
        yield from ((node.lineno, name) for name in names if name.split(".")[0] == "ecosemble")


def layer_of(name):
    """A public name, like the package as a whole, may load any layer."""
    layer = [*name.split("."), ""][1]
    return layer if layer in RANKS else "__init__"


def violations(file, source):
    """`file` is the module's path within the package."""
    parts = file.removesuffix(".py").split("/")
    if parts[0] not in RANKS:
        return [f"{file}: add '{parts[0]}' to the layers"]
    found = []
    for line, name in imports(source, ".".join(["ecosemble", *parts[:-1]])):
        layer, allowed = layer_of(name), MAY_IMPORT_PAPERS.get(file)
        if RANKS[layer] > RANKS[parts[0]]:
            found.append(f"{file}:{line} imports {name}, which is above it")
        elif layer == "papers" != parts[0] and not f"{name}.".startswith(f"{allowed}."):
            found.append(f"{file}:{line} imports {name}, which is for the papers alone")
    return found


def test_every_import_points_down():
    files = {file.relative_to(PACKAGE).as_posix(): file for file in sorted(PACKAGE.rglob("*.py"))}
    assert {"cli/main.py", *MAY_IMPORT_PAPERS} <= set(files)
    found = [line for name, file in files.items() for line in violations(name, file.read_bytes())]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("file", "source", "words"),
    [
        ("io/table.py", "from ecosemble.network.network import Network", "above it"),
        ("io/table.py", "import numpy, ecosemble.numerics.simd as simd", "above it"),
        ("errors.py", "from ecosemble import io", "above it"),
        ("actions/pulse.py", "def draw():\n    from ecosemble.figures import style", "py:2 imports"),
        ("priors/kinds.py", "KINDS = registry('ecosemble.evidence.limits')", "above it"),
        ("study/run.py", "import_module(f'ecosemble.cli.{name}')", "above it"),
        ("dynamics/models/gompertz.py", "from ...sampling import sample", "above it"),
        ("analysis/comparison.py", "from ecosemble import load_ensemble", "above it"),
        ("analysis/comparison.py", "import ecosemble", "above it"),
        ("study/run.py", "from ecosemble.papers.claims import Claim", "above it"),
        ("cli/sample.py", "from ecosemble.papers.claims import Claim", "papers alone"),
        ("pipeline/report.py", "from ecosemble.papers.case_studies import costs", "papers alone"),
        ("storage/files.py", "", "add 'storage'"),
    ],
)
def test_a_wrong_import_is_found(file, source, words):
    (found,) = violations(file, source)
    assert words in found


def test_a_right_import_passes():
    source = "from ecosemble import __version__, errors\nfrom ecosemble.io.table import Table\nimport numpy"
    assert violations("network/reading.py", source + "\nfrom . import words") == []
