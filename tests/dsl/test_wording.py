"""Counts and lists in sentences."""

import pytest

from fairmend.dsl.wording import counted, listing, some, some_lines


@pytest.mark.parametrize(("count", "text"), [(0, "0 jobs"), (1, "1 job"), (1200, "1,200 jobs")])
def test_only_one_is_singular(count, text):
    assert counted(count, "job") == text


@pytest.mark.parametrize(("items", "text"), [("", ""), ("a", "a"), ("ab", "a or b"), ("abc", "a, b or c")])
def test_the_conjunction_stands_before_the_last_item(items, text):
    assert listing(items, "or") == text


def test_a_list_is_cut_short_only_where_that_saves_something():
    assert some("abc", 2) == "a, b and c"
    assert some("abcd", 2) == "a, b and 2 more"
    assert some("abcde", None) == "a, b, c, d and e"
    assert some_lines(list("abc"), 2) == ["a", "b", "c"]
    assert some_lines(list("abcd"), 2) == ["a", "b", "and 2 more"]
