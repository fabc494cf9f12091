import psycopg
import pytest

from parsemine.resources import statement


@pytest.mark.parametrize(
    ("name", "values", "index"),
    [
        ("sentences/at_positions", {"run": None, "positions": [1, 2]}, "sentences_pkey"),
        ("sentences/spell", {"ids": [1, 2]}, "words_pkey"),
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
