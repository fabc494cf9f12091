-- The atoms that each stored word stands for in each layer, for the sample's words.
-- With `wanted`, just the shortlist's atoms, for one shard of the cases' words; or, where the cases
-- are `many`, of the team's.
-- A rule's families are its name up to a first and a second separator (hd-cmp, hd-cmp_u), or else
-- its leading capitals, alone and with the next letter (MV, MVp).
{% import "db/_macros.sql" as owner %}
{% import "mining/findings/_macros.sql" as m %}
{% set layers = layers.split() %}
CREATE UNLOGGED TABLE {{ "wanted_meanings_%d" % shard if wanted else "meanings" }} AS
SELECT * FROM (
{% for layer in ("tokens", "tags", "lemmas", "forms", "types", "rules") if layer in layers or layer == "tokens" %}
{% set team = "parse_team" if layer in ("types", "rules") else "%(team)s::int" %}
SELECT '{{ layer }}' AS layer, team, word, kind, name, {{ m.atom("kind", "name") }} AS atom
FROM (SELECT team, word,
    {% if layer == "tokens" %}
             unnest('{word,any_case,ending,ending,ending}'::text[]) AS kind,
             unnest(ARRAY[text, folded{% for n in (1, 2, 3) %}, nullif(right(folded, {{ n }}), folded){% endfor %}]) AS name
    {% elif layer == "rules" %}
             unnest('{rule,family,family}'::text[]) || side AS kind,
             unnest(ARRAY[text, stem, nullif(longer, stem)]) AS name
    {% else %}
             '{{ layer[:-1] }}' AS kind, text AS name
    {% endif %}
      FROM (SELECT team_id AS team, id AS word, text, coalesce(folded, text) AS folded
          {% if wanted and many %}
            FROM words WHERE {{ layer in layers }} AND id %% {{ shards }} = {{ shard }} AND ({{ owner.team() }}
                {%- if team == "parse_team" %} OR {{ owner.team(value="%(baseline_team)s") }}{% endif %})
          {% else %}
            FROM (SELECT DISTINCT {{ team }} AS owner, unnest({{ layer }}) AS used
                  FROM {{ m.filled("cases_%d" % shard, team == "parse_team") ~ " AS filled" if wanted else "sample" }}) AS used,
                 LATERAL (SELECT * FROM words WHERE {{ owner.team(value="owner") }} AND id = used OFFSET 0) AS found
          {% endif %}) AS spelled
    {% if layer == "rules" %},
           LATERAL (SELECT coalesce(substring(text FROM '^([^_:./]+)[_:./]'), substring(text FROM '^[A-Z]+'), text) AS stem,
                           coalesce(substring(text FROM '^[^_:./]+[_:./][^_:./]+'), substring(text FROM '^[A-Z]+[a-z]')) AS longer
                    OFFSET 0) AS family,
           unnest('{"",_start,_end}'::text[]) AS side
    {% endif %}) AS named
WHERE name IS NOT NULL
{{ "UNION ALL" if not loop.last }}
{% endfor %}) AS meaning
{% if wanted %}WHERE atom IN (SELECT anchor FROM wanted UNION SELECT partner FROM wanted){% endif %}
