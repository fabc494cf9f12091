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
    guards = {"words|sentences|parses": "owner.team(", "lexicon_entries": "lexicon() }}"}
    checked = 0
    for path in SQL.rglob("*.sql"):
        text = re.sub(r"--.*|(?s:\{#.*?#\})", "", path.read_text())
        for tables, guard in guards.items():
            reads = len(re.findall(rf"\b(?:FROM|JOIN) (?:{tables})\b", text))
            assert text.count(guard) >= reads, path
            checked += reads
    assert checked > 20


def rows_looked_at(node):
    rows = node["Actual Rows"] + sum(v for k, v in node.items() if k.startswith("Rows Removed"))
    return rows * node["Actual Loops"] + sum(map(rows_looked_at, node.get("Plans", ())))


@pytest.mark.parametrize("name", ["repairs/paradigms", "mining/units/lemmas_of_words"])
@pytest.mark.parametrize(("owners", "each"), [(0, 0), (1, 50), (20, 50), (2000, 1)])
def test_a_lexicon_that_the_statistics_have_not_seen_is_read_a_few_times(
    service, name, owners, each
):
    size = 3000
    with psycopg.connect(service.database_url) as connection:

        def fill(first, last, count):
            rows = (
                f"FROM generate_series({first}, {last}) AS owner, generate_series(1, {count}) AS n"
            )
            connection.execute(
                "INSERT INTO lexicon_entries (lexicon, position, form, type, lemma)"
                f" SELECT owner, n, 'w' || n, 'noun', 'l' || n / 2 {rows};"
                f"INSERT INTO words (team_id, id, text, folded) SELECT owner, n, 'w' || n, 'f' || n {rows}"
            )

        for table in "lexicon_entries", "words":
            connection.execute(f"CREATE TEMP TABLE {table} (LIKE {table} INCLUDING ALL)")
        fill(1, owners, each)
        connection.execute("ANALYZE lexicon_entries, words")
        fill(0, 0, size)
        values = {"team": 0, "lexicon": 0, "forms": [f"w{n}" for n in range(size // 4)]}
        explain = f"EXPLAIN (ANALYZE, FORMAT JSON) {statement(name)}"
        ((plan,),) = connection.execute(explain, values).fetchone()
    assert rows_looked_at(plan["Plan"]) < 30 * size
