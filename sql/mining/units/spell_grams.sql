-- Spell the n-grams of one length from those one shorter. A negative unit is a tag.
{% import "db/_macros.sql" as owner %}
{% import "mining/fixpoint/_macros.sql" as mining %}
INSERT INTO grams
SELECT step.key, {{ length }}, prefix.form || ' ' || last.text, prefix.folded || ' ' || coalesce(last.folded, last.text)
FROM (SELECT DISTINCT key, prefix, unit FROM {{ mining.every("steps", shards) }} AS steps
      WHERE length = {{ length }} AND abs(key %% {{ shards }}) = {{ shard }}) AS step
JOIN ({% if length == 2 %}SELECT id AS key, text AS form, coalesce(folded, text) AS folded FROM vocabulary
      {% else %}SELECT * FROM grams WHERE length = {{ length - 1 }}{% endif %}) AS prefix ON prefix.key = step.prefix
JOIN (SELECT * FROM vocabulary
      {% if patterns %}UNION ALL SELECT -id, text, folded FROM words WHERE {{ owner.team() }}{% endif %}
     ) AS last ON last.id = step.unit
