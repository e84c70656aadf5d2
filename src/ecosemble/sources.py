"""Content hashes of a source file and of all the library code that it imports.

Neither Snakemake nor numba notices an edit to an imported module, so both key their caches on these.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A line that is a module's name in quotes registers a plug-in.
# A pattern and not a syntax tree: this runs at every start, and parsing takes twenty times as long.
_IMPORT = re.compile(
    r"^[ \t]*(?:from (ecosemble[\w.]*) import (\([^)]*\)|.*)|(?:import |\")(ecosemble[\w.]*))", re.MULTILINE
)


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _direct_imports(path: Path) -> frozenset[Path]:
    modules = set()
    for origin, names, plain in _IMPORT.findall(_content(path).decode()):
        modules.add(origin or plain)
        modules.update(f"{origin}.{name}" for name in re.findall(r"\w+", names))
    files = (PACKAGE.parent / f"{module.replace('.', '/')}.py" for module in modules)
    return frozenset(file for file in files if file.is_file())


def imported_files(path: Path) -> set[Path]:
    """The file itself and every library module that it reaches through imports."""
    found: set[Path] = set()
    waiting = {path.resolve()}
    while waiting:
        file = waiting.pop()
        found.add(file)
        waiting |= _direct_imports(file) - found
    return found


@cache
def source_hash(path: Path) -> str:
    """A short hash that changes with that code, and not with where it is installed."""
    digests = sorted(hashlib.sha256(_content(file)).digest() for file in imported_files(path))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
