-- How each grown gram is made from a shorter one, from which its text follows.
CREATE VIEW steps_{{ shard }} AS
{% for n in range(2, longest + 1) %}
SELECT {{ n }} AS length, key, prefix, unit FROM grown{{ n }}_{{ shard }}{{ " UNION ALL" if not loop.last }}
{% endfor %}
