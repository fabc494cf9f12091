-- For each candidate of the shortlist, in one shard: its controls, and its first place in each failure.
{% import "mining/findings/_macros.sql" as m %}
SELECT number, {{ m.count_roles() }},
       {% for change in m.CONTROLS %}{% for column in ("id", "start", "stop") %}
       array_agg({{ column }}) FILTER (WHERE role = '{{ change }}') AS {{ change }}_{{ column }}s{{ "," if not loop.last }}
       {% endfor %}{{ "," if not loop.last }}{% endfor %}
FROM (SELECT DISTINCT ON (number, id) * FROM hits_{{ shard }}
      WHERE role <> 'failing' ORDER BY number, id, stop - start, start) AS hit
GROUP BY number
