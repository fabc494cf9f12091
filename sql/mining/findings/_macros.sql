{# What findings are counted from.

   A case is a sentence with one parse of it. Its role is one of:
     regression   it fails, and the baseline parsed it; in a run alone, it fails
     improvement  it parses, and the baseline failed on it
     control      both parse it alike; in a run alone, it parses
     new, old     both parse it, differently: a case for each of the two parses
     failing      both fail on it
   An atom is a kind and a name, such as the ending "ed". A feature is an atom at a token of a case.
   A candidate is one atom `a`, or two with `b` at a distance of 0 to 2 tokens after `a`. #}
{% import "db/_macros.sql" as owner %}

{% set FAILURES = "('regression', 'improvement')" %}
{# For each change, the controls as the build that fails parses them, and as the other build does. #}
{% set CONTROLS = {"regression": ("in_run", "in_baseline"), "improvement": ("in_baseline", "in_run")} %}

{% macro atom(kind, name) -%}
hashtextextended({{ kind }} || ':' || {{ name }}, 0)
{%- endmacro %}

{% macro count_roles(what="*") -%}
count({{ what }}) FILTER (WHERE role = 'regression') AS regression,
       count({{ what }}) FILTER (WHERE role = 'improvement') AS improvement,
       count({{ what }}) FILTER (WHERE role IN ('control', 'new')) AS in_run,
       count({{ what }}) FILTER (WHERE role IN ('control', 'old')) AS in_baseline
{%- endmacro %}

{% macro sentence(id="sentence_id") -%}
LATERAL (SELECT * FROM sentences WHERE {{ owner.team() }} AND id = {{ id }} OFFSET 0) AS sentence
{%- endmacro %}

{# Cases with their arrays, and a tag for each token. A parse of other tokens than the run's keeps its rules, and no places.
   Where the cases are `many`, a scan of the team's sentences may beat a probe for each. #}
{% macro filled(cases, parses, many=false) -%}
(SELECT cases.id, role, message, quoted, cardinality(tokens) AS length,
        tokens, CASE WHEN forms IS NULL OR tags IS NULL THEN tags
                     ELSE ARRAY(SELECT coalesce(tags[array_position(sentence.starts, i - 1)], 0)
                                FROM generate_subscripts(tokens, 1) AS i) END AS tags,
        lemmas, forms, sentence.starts AS word_starts, parse_team
        {% if parses %}, rules, parse.starts, parse.ends,
        parse.length = cardinality(tokens) AS fits,
        CASE WHEN parse.length = cardinality(tokens) THEN types END AS types{% endif %}
 FROM {{ cases }} AS cases
 {% if many %}JOIN sentences AS sentence ON {{ owner.team("sentence") }} AND sentence.id = sentence_id
 {% else %}CROSS JOIN {{ sentence() }}{% endif %}
 {% if parses %}
 LEFT JOIN LATERAL (SELECT * FROM parses
                    WHERE {{ owner.team("parses", "parse_team") }} AND id = parse_id OFFSET 0) AS parse ON true
 {% endif %})
{%- endmacro %}

{# The features of filled cases in the given layers, for the atoms in `meanings`. `at` counts from 0,
   and is null where the place is unknown. `width` is the number of tokens that the feature covers.
   `kept` are the columns of the case that it carries along. #}
{% macro features(filled, layers, meanings, kept="id, role") -%}
(SELECT {{ kept }}, at, 1 AS width, kind, atom
 FROM (SELECT {{ kept }}, generate_subscripts(tokens, 1) - 1 AS at, unnest(tokens) AS word
       FROM {{ filled }}) AS token
 JOIN {{ meanings }} AS meaning USING (word)
 WHERE layer = 'tokens' AND {{ "tokens" in layers }}
{% for layer in ("tags", "lemmas", "forms") if layer in layers %}
 UNION ALL
 SELECT {{ kept }}, coalesce(start, i - 1), 1, kind, atom
 FROM (SELECT {{ kept }}, generate_subscripts({{ layer }}, 1) AS i, unnest({{ "NULL::int[]" if layer == "tags" else "word_starts" }}) AS start,
              unnest({{ layer }}) AS word
       FROM {{ filled }}) AS token
 JOIN {{ meanings }} AS meaning USING (word)
 WHERE layer = '{{ layer }}'
{% endfor %}
{% if "types" in layers %}
 UNION ALL
 SELECT {{ kept }}, at, 1, kind, atom
 FROM (SELECT {{ kept }}, parse_team AS team, generate_subscripts(types, 1) - 1 AS at, unnest(types) AS word
       FROM {{ filled }}) AS token
 JOIN {{ meanings }} AS meaning USING (team, word)
 WHERE layer = 'types'
{% endif %}
{% if "rules" in layers %}
 UNION ALL
 SELECT {{ kept }},
        CASE WHEN fits AND stop > 0 THEN CASE WHEN kind IN ('rule_end', 'family_end') THEN stop - 1 ELSE start END END,
        CASE WHEN kind IN ('rule', 'family') THEN stop - start ELSE 1 END, kind, atom
 FROM (SELECT {{ kept }}, fits, parse_team AS team,
              unnest(rules) AS word, unnest(starts) AS start, unnest(ends) AS stop
       FROM {{ filled }}) AS used
 JOIN {{ meanings }} AS meaning USING (team, word)
 WHERE layer = 'rules'
{% endif %}
{% if "edges" in layers %}
 UNION ALL
 SELECT {{ kept }}, at, 1, 'edge', {{ atom("'edge'", "name") }}
 FROM {{ filled }}, LATERAL (VALUES (-1, 'start'), (length, 'end')) AS edge (at, name)
{% endif %}
{% if "messages" in layers %}
 UNION ALL
 SELECT {{ kept }}, quoted, 1, 'message', {{ atom("'message'", "message") }}
 FROM {{ filled }} WHERE quoted IS NOT NULL
{% endif %})
{%- endmacro %}

{# Every candidate at every place of a table of features. One number, `key`, stands for it. #}
{% macro instances(features) -%}
{% set shown = "'any_case', 'ending', 'tag', 'edge'" %}
{% set families = "'family_start', 'family_end'" %}
(SELECT DISTINCT id, role, atom AS key, atom AS a, NULL::bigint AS b, 0 AS distance FROM {{ features }}
 WHERE kind NOT IN ('edge', 'rule_start', 'rule_end', {{ families }})
{% for distance, firsts, seconds in (
    (1, shown, shown),
    (2, "'any_case'", "'any_case', 'ending'"),
    (0, "'rule_start', 'rule_end', " ~ families, "'any_case', 'tag', 'type'"),
    (0, families, families)) %}
 UNION ALL
 SELECT a.id, a.role, a.atom # (b.atom << {{ distance + 1 }}), a.atom, b.atom, {{ distance }}
 FROM {{ features }} AS a JOIN {{ features }} AS b ON b.slot = a.slot + {{ distance }}
 WHERE a.kind IN ({{ firsts }}) AND b.kind IN ({{ seconds }}) {{ "AND a.atom < b.atom" if firsts == families }}
{% endfor %} OFFSET 0)
{%- endmacro %}

{% macro all_shards(table, shards) -%}
({% for shard in range(shards) %}TABLE {{ table }}_{{ shard }}{{ " UNION ALL " if not loop.last }}{% endfor %})
{%- endmacro %}

{# How much better `failed` of `failed + parsed` fit a rate of their own than the rate of all cases. #}
{% macro promise(failed, parsed) -%}
({{ failed }} * ln({{ failed }} / ({{ failed }} + {{ parsed }}) / %(rate)s)
 + {{ parsed }} * ln(({{ parsed }} + 1e-9) / ({{ failed }} + {{ parsed }}) / (1 - %(rate)s)))
{%- endmacro %}

{% macro verdicts(run, test="true") -%}
(SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position,
        unnest(sentence_ids) AS sentence_id, unnest(outcomes) AS outcome, unnest(sources) AS source,
        unnest(parse_ids) AS parse_id, unnest(messages) AS message
 FROM verdict_blocks WHERE run_id = {{ run }} AND {{ test }} OFFSET 0)
{%- endmacro %}
