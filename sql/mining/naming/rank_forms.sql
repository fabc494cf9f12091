-- The ranks of the relevant suspects, S_f > 1.5 S̄ and |O_f| > 5, by each of the three measures.
{% import "mining/fixpoint/_macros.sql" as mining %}
{% import "mining/suspects/_macros.sql" as suspect %}
CREATE UNLOGGED TABLE ranks AS
SELECT id, occurrences,
       {% for ranking in ("balanced", "certain", "frequent") %}
       {{ suspect.rank(ranking) }}::int AS {{ ranking }}_rank{{ "," if not loop.last }}
       {% endfor %}
FROM {{ mining.every("named", shards) }} AS named
WHERE {{ suspect.is_relevant() }}
