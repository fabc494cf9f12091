-- The sentences of one side that the other side parsed. Old failures then cannot hide new ones.
CREATE UNLOGGED TABLE chosen AS
{% if side == "run" %}
SELECT position FROM pairs WHERE baseline_outcome = %(parsed)s
{% else %}
SELECT baseline_position AS position FROM pairs WHERE outcome = %(parsed)s
{% endif %}
