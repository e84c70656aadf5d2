"""Write reference.md from the public docstrings and the commands' parsers. `make reference` runs this."""

import argparse
import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ecosemble
from ecosemble.cli.main import COMMANDS
from ecosemble.cli.run import USAGE

PAGE = Path(__file__).with_name("reference.md")

_INTRODUCTION = """\
# Reference

Every public Python name and every command. `make reference` writes this page from the code, so edit the
docstrings and not the page. The [glossary](glossary.md) explains the terms.

The examples run after `from ecosemble import *`, in a folder that holds a copy of [`config/`](install.md).
Every command but `run` also takes `--quiet`, which shows only warnings."""
# What the page lists is promised to users. The classes' other members are the library's own.
_PUBLIC_MEMBERS = {
    ecosemble.Network: "size link_index to_frame to_networkx",
    ecosemble.Ensemble: "species link_index to_frame to_xarray matrices summary",
}
_HEADING = re.compile(r"^([A-Z][\w ]*)\n-{3,}\n", re.MULTILINE)
_SECTIONS_OF_NAMES = {"Parameters": "parameter", "Attributes": "attribute", "Returns": "the result's"}
_ENTRY = re.compile(r"([\w*()]+(?:, [\w*()]+)*)(?: :(.*))?")


def sections(thing: Any) -> dict[str, str]:
    """A docstring's parts by their underlined headings. The part before the first has the heading ''."""
    parts = _HEADING.split(inspect.cleandoc(thing.__doc__ or ""))
    return {heading: text.strip("\n") for heading, text in zip(["", *parts[1::2]], parts[::2], strict=True)}


def entries(section: str) -> dict[str, str]:
    """The lines `name : words`, whose words may go on below, indented. Empty if the section is prose."""
    found = {}
    for item in re.split(r"\n+(?=\S)", section):
        first, _, rest = item.partition("\n")
        if not (entry := _ENTRY.fullmatch(first)):
            return {}
        found[entry[1]] = " ".join(f"{entry[2] or ''} {rest}".split())
    return found


def parameters(thing: Any) -> list[inspect.Parameter]:
    """Without their annotations, whose text differs between versions of Python and NumPy."""
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return [inspect.Parameter("message", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    every = inspect.signature(thing).parameters.values()
    return [one.replace(annotation=one.empty) for one in every if one.name != "self"]


def members(thing: Any) -> dict[str, Any]:
    """A class's public methods and properties."""
    return {name: getattr(thing, name) for name in _PUBLIC_MEMBERS.get(thing, "").split()}


def _call(name: str, thing: Any) -> str:
    return f"{name}{inspect.Signature(parameters(thing))}" if callable(thing) else name


def _wrapped(call: str) -> str:
    """Long signatures break between parameters."""
    lines = [""]
    for piece in re.split(r"(?<=,) (?=[A-Za-z_*])", call):
        if lines[-1] and len(lines[-1]) + len(piece) > 100:
            lines.append("   ")
        lines[-1] += f" {piece}" if lines[-1] else piece
    return "\n".join(lines)


def _table(header: tuple[str, str], rows: dict[str, str]) -> str:
    lines = [header, ("---", "---"), *rows.items()]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _docstring(thing: Any) -> Iterator[str]:
    for heading, text in sections(thing).items():
        if heading in _SECTIONS_OF_NAMES and (named := entries(text)):
            rows = {f"`{name}`": words for name, words in named.items()}
            yield _table((_SECTIONS_OF_NAMES[heading], "meaning"), rows)
        elif text:
            text = re.sub(r"(?m)^>>> .*(\n.+)*", lambda example: f"```pycon\n{example[0]}\n```", text)
            yield text if heading in ("", "Examples") else f"**{heading}.** {text}"


def _name(name: str) -> Iterator[str]:
    thing = getattr(ecosemble, name)
    yield f"### {name}"
    if thing is not ecosemble.Ensemble:  # Only the library makes one.
        yield f"```text\n{_wrapped(_call(name, thing))}\n```"
    yield from _docstring(thing)
    brief, long = {}, []
    for key, member in members(thing).items():
        if len(parts := sections(member)) == 1:
            brief[f"`{_call(key, member)}`"] = " ".join(parts[""].split())
        else:
            long += [f"#### `{_call(f'{name}.{key}', member)}`", *_docstring(member)]
    if brief:
        yield _table(("method or property", "meaning"), brief)
    yield from long


def _command(name: str) -> Iterator[str]:
    yield f"### ecosemble {name}"
    if name == "run":
        yield f"```text\n{USAGE}\n```"
        return
    parser = argparse.ArgumentParser(add_help=False)
    importlib.import_module(f"ecosemble.cli.{name}").add_arguments(parser)
    yield COMMANDS[name]
    yield _table(("argument", "meaning"), dict(map(_argument, parser._actions)))


def _argument(action: argparse.Action) -> tuple[str, str]:
    """Written here, because argparse's own help differs between versions of Python."""
    value = action.metavar or "|".join(map(str, action.choices or [action.dest.upper()]))
    if isinstance(value, tuple):
        value = f"{value[0]} [{value[1]}]" if action.nargs == "+" else " ".join(value)
    words = [*action.option_strings[-1:], *([] if action.nargs == 0 else [value])]
    required = " (required)" if action.required and action.option_strings else ""
    return f"`{' '.join(words)}`", ((action.help or "") % vars(action)).replace("<", "&lt;") + required


def reference() -> str:
    names, commands = ecosemble.__all__, list(COMMANDS)
    contents = {
        "Python": ", ".join(f"[{name}](#{name.lower()})" for name in names),
        "Commands": ", ".join(f"[{name}](#ecosemble-{name})" for name in commands),
    }
    blocks = [_INTRODUCTION, _table(("part", "contents"), contents), "## Python"]
    blocks += [block for name in names for block in _name(name)]
    blocks += ["## Commands", *(block for name in commands for block in _command(name))]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
