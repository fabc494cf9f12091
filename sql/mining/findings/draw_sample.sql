-- Up to a number of tokens of each change's failures, and of the controls, drawn by a hash.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE sample AS
{% for roles, size in (("'regression'", "failure"), ("'improvement'", "failure"),
                       ("'control', 'new', 'old'", "control")) %}
{% set drawn %}(SELECT * FROM {{ m.all_shards("cases", shards) }} AS shard WHERE role IN ({{ roles }})
                ORDER BY hashint4(id / 2), id LIMIT %({{ size }}_cases)s){% endset %}
SELECT * FROM (SELECT *, sum(length) OVER (ORDER BY hashint4(id / 2)) - length AS before
               FROM {{ m.filled(drawn, parses) }} AS filled) AS summed
WHERE before < %({{ size }}_tokens)s
{{ "UNION ALL" if not loop.last }}
{% endfor %}
