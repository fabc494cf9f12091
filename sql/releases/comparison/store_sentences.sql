-- Publish the sentences of one change. Those that one `side` fails on get the main suspects of its mining.
-- Verdicts that are remembered from before the baseline lie past its last position.
INSERT INTO changed_sentences (
    comparison_id, change, position, baseline_position, baseline_outcome, main_suspect, suspicion)
SELECT %(comparison)s, %(change)s, pair.position,
       CASE WHEN baseline_position <= %(baseline_sentences)s THEN baseline_position ELSE 0 END,
       baseline_outcome, {{ "main.form, main.suspicion" if side else "NULL, NULL" }}
FROM unnest(%(positions)s::int[], %(baseline_positions)s::int[], %(baseline_outcomes)s::int[])
     AS pair (position, baseline_position, baseline_outcome)
{% if side %}
LEFT JOIN main_suspects_of_{{ side }} AS main ON main.position = pair.{{ "baseline_" if side == "baseline" }}position
{% endif %}
