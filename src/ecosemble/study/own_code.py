"""A user's Python file, and the modules beside it that it imports. They are parsed early, and run late."""

import ast
import importlib.util
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ecosemble.errors import InputError
from ecosemble.io.cells import read_bytes


def parsed_with_imports(file: Path) -> dict[Path, ast.Module]:
    """The file first, and then every module of its folder that it reaches through `import` statements."""
    trees, waiting = {}, [file]
    while waiting:
        if (path := waiting.pop(0)) not in trees:
            trees[path] = _parsed(path)
            waiting += [module for module in _imported(path, trees[path], file.parent) if module.is_file()]
    return trees


def _parsed(file: Path) -> ast.Module:
    try:
        return ast.parse(read_bytes(file))
    except (RecursionError, MemoryError):
        raise InputError(f"{file} is nested too deeply for Python. Is it the right file?") from None
    except (SyntaxError, ValueError) as error:
        place = f"{file}, line {error.lineno}" if getattr(error, "lineno", None) else str(file)  # type: ignore[union-attr]
        raise InputError(f"{place}: this is not valid Python: {error.args[0]}. Mend that line.") from None


def _imported(file: Path, tree: ast.Module, folder: Path) -> Iterator[Path]:
    """Where each imported name would be, if it were a module or a package of the user's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            top, names = folder, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            top = file.parent.joinpath(*[".."] * (node.level - 1)) if node.level else folder
            names = [f"{node.module or ''}.{alias.name}" for alias in node.names]
        else:
            continue
        for name in names:
            place = top.resolve()
            for part in filter(None, name.split(".")):
                place /= part
                yield from (place.with_suffix(".py"), place / "__init__.py")


@cache
def load_function(files: tuple[Path, ...], name: str, code: str) -> Callable[..., Any]:
    """The function of this name in the first file. `code` is here so that edited files are run again."""
    file = files[0]
    if imported := set(map(str, files[1:])):
        _forget(imported)
    spec = importlib.util.spec_from_loader(f"_ecosemble_growth_{abs(hash((file, code)))}", None)
    assert spec is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    module.__file__ = str(file)
    # As Python does for a script, so that it can import the files beside it.
    sys.path.insert(0, folder := str(file.parent.resolve()))
    try:
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except Exception as error:
        raise InputError(
            f"{file} failed when it was run: {error!r}. Run it with Python, and mend it."
        ) from None
    finally:
        sys.path.remove(folder)
    return getattr(module, name)


def _forget(files: set[str]) -> None:
    """Have Python import these files afresh, with the packages that hold them."""
    loaded = sys.modules.copy()  # A look at a lazy module can import others.
    homes = {name: getattr(module, "__dict__", {}).get("__file__") for name, module in loaded.items()}
    packages = {name.partition(".")[0] for name, file in homes.items() if file in files}
    for name in homes:
        if name.partition(".")[0] in packages - {"__main__", "ecosemble"}:
            del sys.modules[name]
