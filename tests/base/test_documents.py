import pytest

from validator import StudyError
from validator.base.documents import parse_yaml


def test_yaml_1_2_keeps_no_and_leading_zeros():
    assert parse_yaml("a: no\nb: 007\nc: 1e-3", "f").content == {"a": "no", "b": "007", "c": 0.001}


ALIASES = "a0: &a0 [x, x]\n" + "".join(
    f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 30)
)


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("a: 1\na: 2", "already stands on line 1"),
        ("a: !!python/object/apply:os.getcwd []", "not allowed"),
        ("a: " + "[" * 500 + "]" * 500, "nested more than"),
        (ALIASES, "expands to more than"),
        ("a:\n\t- b", "not valid YAML"),
        ("a: `b c` > 1", "double quotes"),
        ("a: {scr: 45,500,000}", "'45,500' separates two values"),
        ("a: [1,500,000]", "thousands separators"),
    ],
    ids=["repeat", "tag", "depth", "aliases", "tab", "backtick", "split-key", "split-list"],
)
def test_refusals(source, said):
    with pytest.raises(StudyError, match=said):
        parse_yaml(source, "f")


def test_commas_between_values_are_left_alone():
    found = parse_yaml("a: [10,100,200]\nb: [001,002]\nc: {1: 5,100: 6}\nd: [1, 000]", "f").content
    assert found == {
        "a": [10, 100, 200],
        "b": ["001", "002"],
        "c": {"1": 5, "100": 6},
        "d": [1, "000"],
    }
