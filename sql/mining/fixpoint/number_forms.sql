-- Add up the shards' counts, and number the forms densely: those of failed sentences first, and
-- among them the frequent first. Then the rates are one array, and the relevant ones lie at its head.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE forms AS
SELECT (row_number() OVER (ORDER BY failed_sentences = 0, occurrences DESC, key))::int AS id, *
FROM (SELECT key,
             {% for column in ("occurrences", "failed_occurrences") %}
             {% if weighted %}coalesce(nullif(round(sum({{ column }}) * 1e11) / 1e11, 0), sum({{ column }}), 0)
             {%- else %}coalesce(sum({{ column }}), 0){% endif %} AS {{ column }},
             {% endfor %}
             sum(sentences)::int AS sentences,
             sum(failed_sentences)::int AS failed_sentences,
             {% for n in range(4) %}min(example{{ n }}) AS example{{ n }}{{ ", " if not loop.last }}{% endfor %}
      FROM {{ mining.every("counts", shards) }} AS counts
      GROUP BY key) AS merged
