-- The sentences of a run that an analysis mines, and whether each counts as failed.
CREATE UNLOGGED TABLE corpus_{{ shard }} AS
SELECT verdict.position, verdict.outcome = ANY (%(failures)s) AS failed, sentence.tokens AS units
FROM (SELECT *
      FROM (SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position,
                   unnest(sentence_ids) AS sentence_id, unnest(outcomes) AS outcome
            FROM verdict_blocks
            WHERE run_id = %(run)s AND number %% {{ shards }} = {{ shard }}) AS verdict
      WHERE (outcome = ANY (%(failures)s) OR outcome = ANY (%(successes)s))
      {% if chosen %}AND position IN (SELECT position FROM chosen){% endif %}
      OFFSET 0) AS verdict,
     LATERAL (SELECT * FROM sentences
              WHERE team_id = %(team)s AND id = verdict.sentence_id OFFSET 0) AS sentence
