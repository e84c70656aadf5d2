"""The key `model` of a study file."""

import ast
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.dynamics.models.registry import MODELS
from ecosemble.dynamics.models.user_growth import arguments_of, fresh_copy, user_model
from ecosemble.errors import InputError, suggestion
from ecosemble.study.own_code import load_function, parsed_with_imports

# The keys under `priors`, and the datasets of an ensemble file.
_TAKEN = {"growth", "strength", "presence", "self_limitation", "species", "links", "link_index", "signs"}
_TAKEN |= {"sizes", "uncertain", "equilibrium", "initial", "today", "replicate", "diagnostics"}
_TAKEN |= {"process_noise", "observation_error", "other_food"}


class Choice(NamedTuple):
    model: ModelKind
    code: str = ""
    file: Path | None = None


def read_models(given: Any, folder: Path) -> list[Choice]:
    choices = [_choice(entry, folder) for entry in (given if isinstance(given, list) else [given])]
    for number, choice in enumerate(choices):
        if any(choice.model.key == earlier.model.key for earlier in choices[:number]):
            raise InputError(f"model: two models are called '{choice.model.title}'. Keep one, or rename one.")
    return choices


def _choice(entry: Any, folder: Path) -> Choice:
    if isinstance(entry, str):
        key = _key(entry)
        if key not in MODELS:
            raise InputError(f"model: there is no model '{entry}'. {suggestion(key, MODELS)}")
        return Choice(MODELS[key])
    function, file, code = entry["function"], None, ""
    load: Callable[[], Callable[..., Any]]
    if callable(function):
        name, load = getattr(function, "__name__", "growth"), cache(partial(fresh_copy, function))
        arguments = arguments_of(function)
    else:
        path, _, name = str(function).rpartition(":")
        if not (path and name.isidentifier()):
            raise InputError(
                f"model.function: '{function}' does not name a function. Write file.py:function."
            )
        file = folder / path
        trees = parsed_with_imports(file)
        code, arguments = "\n".join(map(ast.dump, trees.values())), _arguments(file, trees[file], name)
        load = partial(load_function, tuple(trees), name, code)
    if len(arguments) < 3:
        raise InputError(f"model.function: {name} must take (n, r, A), and then any parameters of its own.")
    for own in _TAKEN.intersection(arguments[3:]):
        raise InputError(
            f"model.function: '{own}' has a meaning already. Give that argument of {name} another name."
        )
    title = entry.get("name", name)
    return Choice(
        user_model(_key(title)[:60] or _key(name) or "own", title, name, arguments, load), code, file
    )


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")


def _arguments(file: Path, tree: ast.Module, name: str) -> list[str]:
    functions = {node.name: node.args for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name not in functions:
        cure = suggestion(name, functions) if functions else f"Write def {name}(n, r, A) there."
        raise InputError(f"model.function: {file} defines no function '{name}'. {cure}")
    return [argument.arg for argument in functions[name].posonlyargs + functions[name].args]
