-- Mean suspicion of each form: S_f = (sum of S_ij over its occurrences) / |O_f|.
-- The floor keeps cleared forms from underflowing, which PostgreSQL treats as an error.
-- Smoothing gives l * S_f + (1 - l) * S̄, where l = 1 - exp(-beta * |O_f|).
-- With momentum m, the next step starts from S_f * clip(S_f / previous S_f, 0.3, 3)^m.
{% import "mining/_macros.sql" as mining %}
WITH input AS MATERIALIZED (
    SELECT {{ mining.vector("shares", "share", shards) }} AS share,
           {% for column in ("occurrences", "rate", "point") %}
           {{ column }} || '{}'::float8[] AS {{ column }}{{ "," if not loop.last }}
           {% endfor %}
    FROM rates WHERE shard = {{ shard }})
UPDATE rates
SET start = input.point[:head],
    (rate, point, mass) = (
    SELECT coalesce(array_agg(rate), '{}'), coalesce(array_agg(point), '{}'),
           coalesce(sum(point * occurrences), 0)
    FROM (SELECT rate, occurrences,
                 {% if momentum %}
                 rate * power(least(greatest(rate / previous, 0.3), 3), %(momentum)s)
                 {% else %}rate{% endif %} AS point
          FROM (SELECT occurrences, previous,
                       {% if smoothed %}
                       rate + exp(-least(%(beta)s * occurrences, 500)) * (%(global_suspicion)s - rate)
                       {% else %}rate{% endif %} AS rate
                FROM (SELECT input.occurrences[id - %(after)s] AS occurrences,
                             input.rate[id - %(after)s] AS previous,
                             greatest(input.point[id - %(after)s] * total
                                      / input.occurrences[id - %(after)s], 1e-30) AS rate
                      FROM ({{ mining.totals("form_rows_%d" % shard, "input.share") }}) AS form
                      OFFSET 0) AS stepped) AS smoothed
          OFFSET 0) AS carried)
FROM input
WHERE shard = {{ shard }}
RETURNING mass
