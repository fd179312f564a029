from collections import Counter

import pytest

pytestmark = pytest.mark.book


def test_the_front_page_shows_what_it_says(chapter):
    results = chapter("index")
    assert results["bound"] < 0.05 < results["exact"]
    assert results["simulated"] == pytest.approx(results["exact"], abs=0.04)  # 4 standard errors
    worst = results["worst"]
    assert (worst["s"], worst["m"], worst["n"], worst["printed"]) == (8, 9, 6, "0.9727")


def test_its_counts_are_those_that_the_errata_recompute(chapter):
    results, cells = chapter("index"), chapter("errata")["cells"]
    assert results["matches"] == Counter(c["paper"] for c in cells if c["verdict"] == "match")
    for verdict in ("unexplained", "arithmetic"):
        assert results[verdict] == sum(cell["verdict"] == verdict for cell in cells)
