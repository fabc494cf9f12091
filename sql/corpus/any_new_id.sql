-- A row if a run has an id that an earlier run lacks, or gives to another sentence; or if it has no ids at all.
{% macro named(run) -%}
SELECT hashtextextended(key, sentence_id) FROM verdict_blocks, unnest(keys, sentence_ids) AS verdict (key, sentence_id)
WHERE run_id = {{ run }} AND key IS NOT NULL
{%- endmacro %}
({{ named("%(run)s") }} EXCEPT {{ named("%(earlier)s") }})
UNION ALL
SELECT 0 WHERE NOT EXISTS ({{ named("%(run)s") }})
LIMIT 1
