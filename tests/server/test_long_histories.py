"""The parser's page draws the latest builds and the largest faults, and leads to the rest."""

import re

from tests.support.builds import build, settle
from tests.support.service import jsonl


def page(team, **params):
    answer = team.http.get(f"{team.service.url}{team.parser()}", params=params)
    assert answer.status_code == 200
    return answer.text


def test_earlier_builds_are_a_link_away_and_a_saved_choice_of_them_holds(team):
    runs = [build(team, day, iterations=1)["id"] for day in (1, 2, 3)]
    latest = page(team, last=2)
    assert f'<option value="{runs[0]}"' not in latest and "earlier builds too" in latest
    assert "earlier builds too" not in page(team)
    assert f'<option value="{runs[0]}" selected' in page(team, last=2, earlier=runs[0])


def test_the_smaller_faults_share_one_piece_of_each_bar(team):
    sizes = {f"word{size}": size for size in range(6, 16)}
    texts = [f"s{n} {word}" for word, size in sizes.items() for n in range(size)]
    sound = [f"s{n} sound{other}" for n in range(15) for other in range(20)]
    team.mine(jsonl(parsed=texts + sound), iterations=1)
    team.mine(jsonl(texts, sound), version=2, iterations=1)
    settle(team)
    pieces = re.findall(r"<rect class=\"fault\d\"[^>]*><title>2: (.*?), (\d+)</title>", page(team))
    assert pieces == [
        *((f"the word “word{size}”", str(size)) for size in range(15, 7, -1)),
        ("2 smaller faults", str(6 + 7)),
    ]
