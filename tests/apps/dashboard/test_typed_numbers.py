import pytest

from apps.dashboard.typed_numbers import as_typed, read_number
from models.errors import TimberlabError


@pytest.mark.parametrize(
    ("typed", "value"), [("0,8", 0.8), (" 2.5 ", 2.5), ("0,005", 0.005), ("−,5", -0.5), ("1,1E4", 11000), ("7", 7)]
)
def test_either_decimal_mark_is_read(typed, value):
    assert read_number(typed, "Span") == value


@pytest.mark.parametrize("typed", ["2,500", "1.234,5", "2 500", "4 m", "nan", "inf", "1e999", "1_0", ","])
def test_doubtful_text_is_refused_by_the_name_of_its_field(typed):
    with pytest.raises(TimberlabError, match=r"^Span: "):
        read_number(typed, "Span")


@pytest.mark.parametrize("value", [0.1 + 0.2, 1e-7, 250_000.0, 2.125, 10, 0])
def test_a_value_from_a_file_is_not_changed_by_its_field(value):
    assert read_number(as_typed(value), "Span") == value
