-- Publish the sentences that one side fails on and the other parses.
{% set own, other = ("", "baseline_") if side == "run" else ("baseline_", "") %}
INSERT INTO changed_sentences (
    comparison_id, change, position, baseline_position, baseline_outcome, main_suspect, suspicion)
SELECT %(comparison)s, %(change)s, pairs.position, baseline_position, baseline_outcome,
       {{ "main.form, main.suspicion" if mined else "NULL, NULL" }}
FROM pairs
{% if mined %}LEFT JOIN main_suspects_of_{{ side }} AS main ON main.position = pairs.{{ own }}position{% endif %}
WHERE {{ other }}outcome = %(parsed)s AND {{ own }}outcome <> %(parsed)s AND {{ own }}outcome = ANY (%(judged)s)
