-- Mean suspicion of each form: S_f = (sum of S_ij over its occurrences) / |O_f|.
-- With S_ij = point_f * share_i, that sum is point_f times the total of its sentences' shares.
{% import "mining/fixpoint/_macros.sql" as mining %}
{% set f = "[id - %(after)s]" %}
WITH input AS MATERIALIZED (
    SELECT {{ mining.vector("shares", "share", shards) }} AS share,
           {% for column in ("rate", "point") %}
           {{ column }} || '{}'::float8[] AS {{ column }}{{ "," if not loop.last }}
           {% endfor %}
    FROM rates WHERE shard = {{ shard }})
UPDATE rates
SET start = input.point[:head],
    (rate, point, mass) = (
    WITH averaged AS (
        -- S_f. The floor keeps cleared forms from underflowing, which PostgreSQL treats as an error.
        SELECT greatest(input.point{{ f }} * {{ mining.total("form", shard, "input.share", width, rest) }}
                        / occurrences, 1e-30) AS rate,
               occurrences, size, input.rate{{ f }} AS previous
        FROM form_rows_{{ shard }} ORDER BY id
    ), smoothed AS (
        -- λ * S_f + (1 - λ) * S̄, where λ = 1 - exp(-β * |O_f|). Without β, λ is 1.
        SELECT rate{{ " + exp(-least(%(beta)s * occurrences, 500)) * (size * %(global_suspicion)s - rate)" if smoothed }} AS rate,
               occurrences, previous
        FROM averaged
    ), carried AS (
        -- Where the next step starts: S_f * clip(S_f / previous S_f, 0.3, 3)^m. Without momentum, m is 0.
        SELECT rate{{ " * power(least(greatest(rate / previous, 0.3), 3), %(momentum)s)" if momentum }} AS point,
               rate, occurrences
        FROM smoothed OFFSET 0
    )
    SELECT coalesce(array_agg(rate), '{}'), coalesce(array_agg(point), '{}'),
           coalesce(sum(point * occurrences), 0)
    FROM carried)
FROM input
WHERE shard = {{ shard }}
RETURNING mass
