-- Some of a team's sentences or parses, by their ids.
{% import "db/_macros.sql" as owner %}
SELECT string_agg(int4send(id), '') AS ids, string_agg(digest, '') AS digests
FROM {{ owner.in_ranges(table, "id, digest") }}
