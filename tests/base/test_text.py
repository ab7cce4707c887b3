import pytest

from validator.base import text


@pytest.mark.parametrize(
    ("value", "style", "shown"),
    [
        (0.1509 * 0.5, "percent:2", "7.55%"),
        (-0.00001, "fixed:2", "0.00"),
        (-1234.5, "integer", "−1,235"),
        (0.000999, "p", "< 0.001"),
        (0.99996, "number:3", "1.00"),
        (0.0001, "share", "<0.1%"),
        (0.9999, "share", ">99.9%"),
        (0.001, "chance", "<1%"),
        (2017, "plain", "2017"),
        (None, "integer", "–"),
    ],
)
def test_numbers(value, style, shown):
    assert text.formatted(value, style) == shown


def test_a_column_gets_the_decimals_that_it_has():
    assert text.aligned([1.5, 2.25, float("nan")]) == "fixed:2"
    assert text.aligned([1234.5678, 1.0]) == "fixed:0"
