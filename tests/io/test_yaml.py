import pytest

from ecosemble.errors import InputError
from ecosemble.io.settings import checked
from ecosemble.io.yaml_files import as_yaml, read_yaml
from ecosemble.pipeline.config import resolve_config
from ecosemble.study.reading import read_study

ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 10}]\n" for k in range(10))


def read(folder, text):
    (folder / "s.yaml").write_text(text)
    return read_yaml(folder / "s.yaml")


def test_a_study_is_read_as_it_was_typed(cases):
    study = read_study(cases / "as_typed.yaml")
    assert (study.size, study.horizon, [action.name for action in study.actions]) == (200, 10, ["Yes", "1"])
    assert read_study(cases / "odd_date.yaml").note == "2024-13-01"


def test_values_and_keys(tmp_path):
    settings = read(tmp_path, "a: [010, 1:30, No, 2024-01-02, 1e3, true, =]\ntrue: 1\n1: 2\n01: 3\n")
    assert settings == {"a": [10, "1:30", "No", "2024-01-02", 1000, True, "="], "true": 1, "1": 2, "01": 3}
    assert read(tmp_path, as_yaml(settings)) == settings
    assert read(tmp_path, "a: &a {x: 1}\nb: {<<: *a, y: 2}")["b"] == {"x": 1, "y": 2}


def test_no_is_false_where_a_truth_is_wanted():
    assert checked(["No", "on"], {"items": {"type": "boolean"}}, "f") == [False, True]


def test_a_configfile_is_read_as_typed_too(project, tmp_path):
    (tmp_path / "c.yaml").write_text("seed: 010")
    assert resolve_config(project, [], {"seed": 8}, [tmp_path / "c.yaml"])["seed"] == 10
    assert resolve_config(project, [], {"seed": 3}, [tmp_path / "c.yaml"])["seed"] == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2\n", "line 2.*given twice"),
        ("a: 1\n\tb: 2\n", "line 2"),
        ("a: 1\nb: [1, 2\nc: 3\nd: 4\n", "line 2.*not closed"),
        ("a: 1\nb: !!int x\n", "line 2.*cannot be read"),
        ("a: &a [1, *a]\n", "line 1.*inside its own anchor"),
        ("a: " + "[" * 20_000 + "]" * 20_000, "nested over 40 deep"),
        (
            "a0: &a0 []\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}]\n" for k in range(50)),
            "nested over 40 deep",
        ),
        (ALIASES, "over 50,000 values"),
        ("#" * 1_000_001, "over 1,000,000 bytes"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_yaml_is_placed(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"s\.yaml.*{message}"):
        read(tmp_path, text)
