-- A stretch of a finding's sentences, or of the failures that have no finding.
{% if keyed %}
SELECT positions[%(first)s:%(last)s], starts[%(first)s:%(last)s], ends[%(first)s:%(last)s]
FROM findings WHERE explanation_id = %(explanation)s AND key = %(key)s
{% else %}
SELECT unexplained_positions[%(first)s:%(last)s] AS positions FROM explanations WHERE id = %(explanation)s
{% endif %}
