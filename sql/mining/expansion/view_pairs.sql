-- Every bigram of the corpus, where it stands. With patterns, either unit may be a tag.
{% import "mining/units/_macros.sql" as words %}
CREATE VIEW pairs_{{ shard }} AS
SELECT position, failed, start, {{ words.key("first", "unit") }} AS key,
       first::bigint AS prefix, unit::bigint AS tail, unit,
       4 + 2 * (first < 0)::int + (unit < 0)::int AS shape, failed AS chosen
FROM ({% for one in (["units", "tags"] if patterns else ["units"]) %}
      {% for other in (["units", "tags"] if patterns else ["units"]) %}
      SELECT position, failed, generate_series(1, cardinality(units) - 1) AS start,
             {{ "-" if one == "tags" }}unnest({{ one }}[:cardinality(units) - 1]) AS first,
             {{ "-" if other == "tags" }}unnest({{ other }}[2:]) AS unit
      FROM corpus_{{ shard }}
      {{ "UNION ALL" if patterns and (one, other) != ("tags", "tags") }}
      {% endfor %}{% endfor %}) AS pair
{% if patterns %}WHERE first <> 0 AND unit <> 0{% endif %}
