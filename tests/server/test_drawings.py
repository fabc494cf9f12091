"""What the pages work out by themselves: a parse's geometry, the faults' bars, and rounding."""

from types import SimpleNamespace
from uuid import uuid4

import pytest

from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.releases import Guard
from parsemine.server.web import fault_charts, parse_drawings
from parsemine.server.web.rendering import points


def drawn(rules, marked=()):
    used = [{"name": name, "start": start, "end": end} for name, start, end in rules]
    parse = SentenceParse(position=1, tokens=["a", "b", "c"], rules=used, types=[], words=[])
    picture = parse_drawings.drawn(parse, marked, ())
    return picture and {text.text: text for text in picture.texts}


@pytest.mark.parametrize("step", [1, -1], ids=["parents first", "children first"])
def test_rules_that_nest_are_a_tree_with_the_root_on_top(step):
    texts = drawn([("root", 0, 3), ("s", 0, 3), ("np", 0, 1), ("vp", 1, 3)][::step])
    assert texts["root"].y < texts["s"].y < texts["np"].y == texts["vp"].y < texts["a"].y
    assert texts["np"].x == texts["a"].x < texts["b"].x < texts["vp"].x < texts["c"].x


def test_links_are_arcs_with_the_longer_one_above_and_the_lost_one_marked():
    texts = drawn([("D", 0, 2), ("S", 1, 3), ("W", 0, 3)], marked=[1])
    assert texts["W"].y < texts["D"].y == texts["S"].y
    assert [name for name, text in texts.items() if text.kind == "gone"] == ["S"]
    assert drawn([("nowhere", None, None)]) is None


def test_bars_are_to_scale_and_the_small_faults_share_a_piece():
    builds = [SimpleNamespace(run=uuid4(), version=str(number)) for number in range(2)]
    row = {"run": builds[1].run, "label": "f", "smaller_faults": 2}
    rows = [row | {"fault": uuid4(), "failing": size} for size in range(3, 11)]
    chart = fault_charts.stacked(builds, [*rows, row | {"fault": None, "failing": 1 + 2}])
    empty, full = (bar.pieces for bar in chart.bars)
    assert not empty and chart.legend[-1][1:] == ("2 smaller faults", None)
    sizes = [10 * piece.height / full[-2].height for piece in full]
    assert sizes == pytest.approx([*range(3, 11), 1 + 2], abs=0.02)


def test_a_gain_reads_the_same_on_the_page_and_in_the_gate():
    for before in range(2500, 2600):  # 93 of 4,000 are 2.325 points, which lies between two figures
        on_page = points((before + 93) / 4000 - before / 4000)
        assert (
            on_page == f"+{Guard(name='coverage_drop', value=-2.325, limit=0, passed=True).figure}"
        )
