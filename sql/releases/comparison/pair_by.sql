-- Pair the remaining sentences that agree on some columns; repetitions pair off in order.
-- Ids pair sentences only if they have proved stable so far and half of the words are the same.
{% import "db/_macros.sql" as owner %}
WITH paired AS (
    INSERT INTO pairs
    SELECT run.position, baseline.position, run.outcome, baseline.outcome, run.key = baseline.key
    FROM (SELECT *, row_number() OVER (PARTITION BY {{ columns }} ORDER BY position) AS nth
          FROM unpaired_run) AS run
    JOIN (SELECT *, row_number() OVER (PARTITION BY {{ columns }} ORDER BY position) AS nth
          FROM unpaired_baseline) AS baseline USING ({{ columns }}, nth)
    {% if columns == "key" %}
    WHERE %(same_team)s
      AND (SELECT coalesce(avg(same_key::int), 1) FROM pairs) > 0.9
      AND (SELECT 2 * (SELECT count(*) FROM unnest(new.tokens) AS token WHERE token = ANY (old.tokens))
                  > greatest(cardinality(new.tokens), cardinality(old.tokens))
           FROM sentences AS new, sentences AS old
           WHERE {{ owner.team("new") }} AND new.id = run.sentence_id
             AND {{ owner.team("old") }} AND old.id = baseline.sentence_id)
    {% endif %}
    RETURNING position, baseline_position
), gone AS (
    DELETE FROM unpaired_run WHERE position IN (SELECT position FROM paired)
)
DELETE FROM unpaired_baseline WHERE position IN (SELECT baseline_position FROM paired)
