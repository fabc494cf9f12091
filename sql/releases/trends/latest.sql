-- The last mined build of the base branch, for each corpus of each of a team's parsers; the latest first.
-- `bases` has each parser's base branches, by its id.
{% import "releases/_macros.sql" as builds %}
SELECT * FROM (
    SELECT DISTINCT ON (parser_id, corpus) parser_id, corpus, built_at, counts, gate ->> 'outcome' AS gate
    FROM runs JOIN parsers ON parsers.id = parser_id JOIN analyses ON run_id = runs.id AND is_default
    WHERE team_id = %(team)s AND summary IS NOT NULL AND baseline_rule <> 'off'
      AND {{ builds.is_on_base(bases="ARRAY(SELECT jsonb_array_elements_text(%(bases)s::jsonb -> parser_id::text))") }}
    ORDER BY parser_id, corpus, place DESC) AS latest
ORDER BY built_at DESC, parser_id, corpus
