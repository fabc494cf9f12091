-- The sentences of a run that an analysis mines, as arrays of units, and whether each counts as failed.
{% import "db/_macros.sql" as owner %}
{% import "mining/units/_macros.sql" as words %}
CREATE UNLOGGED TABLE corpus_{{ shard }} AS
SELECT verdict.position, verdict.outcome = ANY (%(failures)s) AS failed,
       {{ {"lemma": "lemmas", "couple": "couples"}.get(unit, "tags") }} IS NOT NULL AS has_unit,
       {{ words.units(unit) }} AS units,
       {% if not patterns %}NULL::int[]
       {%- else %}CASE WHEN {{ "forms" if unit == "token" else "weights" }} IS NULL THEN tags END{% endif %} AS tags,
       {% if unit == "token" %}NULL::float8[] AS weights, NULL::int[] AS origins, NULL::int[] AS targets
       {% else %}weights, origins, targets{% endif %}
FROM (SELECT {{ "DISTINCT ON (sentence_id, outcome = ANY (%(failures)s))" if unique }} *
      FROM (SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position,
                   unnest(sentence_ids) AS sentence_id, unnest(outcomes) AS outcome,
                   unnest(sources) AS source
            FROM verdict_blocks
            WHERE run_id = %(run)s {{ "AND number %%%% %d = %d" % (shards, shard) if not unique }}) AS verdict
      WHERE (outcome = ANY (%(failures)s) OR outcome = ANY (%(successes)s))
        AND (%(source)s::text IS NULL OR source = %(source)s)
      {% if skip_text_errors %}AND position NOT IN (SELECT position FROM text_errors WHERE run_id = %(run)s){% endif %}
      {% if chosen %}AND position IN (SELECT position FROM chosen){% endif %}
      {% if unique %}AND sentence_id %% {{ shards }} = {{ shard }}
      ORDER BY sentence_id, outcome = ANY (%(failures)s), position{% endif %}
      OFFSET 0) AS verdict,
     LATERAL (SELECT * FROM sentences
              WHERE {{ owner.team() }} AND id = verdict.sentence_id OFFSET 0) AS sentence
{% if unit == "tag" %}WHERE tags IS NOT NULL{% endif %}
