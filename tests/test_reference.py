"""docs/reference.md, and the docstrings that it is made from."""

import doctest
import re
import runpy
import shutil
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from releases.record import options

import ecosemble

ROOT = Path(__file__).resolve().parents[1]
SCRIPT = SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "make_reference.py")))


def faults(thing):
    sections = SCRIPT.sections(thing)
    # Only the library makes an Ensemble, so it describes its attributes instead.
    is_result = thing is ecosemble.Ensemble
    described = SCRIPT.entries(sections.get("Attributes" if is_result else "Parameters", ""))
    named = {name.lstrip("*") for names, words in described.items() if words for name in names.split(", ")}
    taken = {parameter.name for parameter in SCRIPT.parameters(thing)}
    found = [f"{name} is not described" for name in sorted(taken - named) if not (is_result and named)]
    found += [f"{name} is not a parameter" for name in sorted(named - taken) if not hasattr(thing, name)]
    return found if ">>> " in sections.get("Examples", "") else [*found, "no example"]


def failed_examples(*texts):
    """The examples see only the public names, as the page tells its reader."""
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    names = {name: getattr(ecosemble, name) for name in ecosemble.__all__}
    for text in texts:
        examples = doctest.DocTestParser().get_doctest(text, names, "the example", None, 0)
        runner.run(examples, out=report.append)
    return "".join(report)


def test_the_page_is_up_to_date():
    assert SCRIPT.PAGE.read_text(encoding="utf-8") == SCRIPT.reference(), "Run `make reference`."


def test_the_page_has_every_option_under_its_command():
    parts = dict(part.split("\n", 1) for part in SCRIPT.reference().split("\n### ")[1:])
    for command, flags in options().items():
        assert all(f"`{flag.split()[0]}" in parts[f"ecosemble {command}"] for flag in flags), command


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ecosemble.__all__)
def test_the_examples_run_as_shown(name, folder):
    thing = getattr(ecosemble, name)
    report = failed_examples(*(part.__doc__ or "" for part in [thing, *SCRIPT.members(thing).values()]))
    assert not report, report


@pytest.mark.parametrize(
    ("page", "name", "brief"),
    [
        ("fit.md", "fit_food_web", {"size": 20, "max_steps": 8}),
        ("combine.md", "combine_simulators", {"chains": 2, "warmup": 20, "draws": 10, "extensions": 0}),
    ],
)
def test_the_manual_s_example_runs_with_short_chains(page, name, brief, folder, monkeypatch):
    monkeypatch.setattr(ecosemble, name, partial(getattr(ecosemble, name), **brief))
    (example,) = re.findall(r"(?ms)^```pycon\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"))
    report = failed_examples(example)
    assert not report, report


@pytest.mark.parametrize("name", ecosemble.__all__)
def test_a_docstring_has_an_example_and_describes_every_parameter(name):
    assert faults(getattr(ecosemble, name)) == []


def test_a_wrong_docstring_is_noticed():
    def double(number, *, rounded=False):
        """Twice the number.

        Parameters
        ----------
        number : the number,
            rounded : or not
        exact : whether to keep the fraction

        Examples
        --------
        >>> 2 * 2
        5
        """

    assert faults(double) == ["rounded is not described", "exact is not a parameter"]
    assert "Expected:\n    5" in failed_examples(double.__doc__)
    assert faults(lambda: None) == ["no example"]
