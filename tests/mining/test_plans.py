import re

import psycopg
import pytest

from parsemine.db.resources import SQL
from parsemine.db.statements import statement


@pytest.mark.parametrize(
    ("name", "values", "index"),
    [
        ("corpus/at_positions", {"run": None, "positions": [1, 2]}, "sentences_pkey"),
        ("corpus/spell", {"ids": [1, 2]}, "words_pkey"),
    ],
)
def test_a_team_that_the_statistics_have_not_seen_is_read_by_key(
    service, mined, name, values, index
):
    service.sql("ANALYZE sentences, words")
    with psycopg.connect(service.database_url) as connection:
        connection.execute("SET enable_seqscan = off")
        plan = connection.execute(
            f"EXPLAIN {statement(name)}", {**values, "team": 10**6}
        ).fetchall()
    assert index in str(plan)


def test_every_statement_on_a_large_table_has_its_guard():
    guards = {"words|sentences|parses": "owner.team(", "lexicon_entries": "owner.lexicon("}
    checked = 0
    for path in SQL.rglob("*.sql"):
        text = re.sub(r"--.*|(?s:\{#.*?#\})", "", path.read_text())
        for tables, guard in guards.items():
            reads = len(re.findall(rf"\b(?:FROM|JOIN) (?:{tables})\b", text))
            assert text.count(guard) >= reads, path
            checked += reads
    assert checked > 20
