-- Publish the forms behind one side's new failures, by the expected number of sentences: S_f * |O_f|.
-- For runs that share few sentences it is (S_f - S_f in the other run) * |O_f|; a form that the other
-- run never saw is unknown there, so it cannot have changed.
-- No relevance threshold applies: a rare form may well have broken several sentences.
INSERT INTO changed_forms (
    comparison_id, change, rank, form, score, suspicion, occurrences, failed_occurrences, main_sentences)
SELECT %(comparison)s, %(change)s, row_number() OVER (ORDER BY score DESC, form COLLATE "C"),
       form, score, suspicion, occurrences, failed_occurrences, coalesce(main.sentences, 0)
FROM (SELECT this_side.*, (this_side.suspicion{{ " - other.suspicion" if by_change }}) * this_side.occurrences AS score
      FROM forms_of_{{ side }} AS this_side
      {% if by_change %}
      JOIN forms_of_{{ "baseline" if side == "run" else "run" }} AS other USING (form)
      {% endif %}) AS scored
LEFT JOIN (SELECT main_suspect AS form, count(*) AS sentences FROM changed_sentences
           WHERE comparison_id = %(comparison)s AND change = %(change)s
           GROUP BY main_suspect) AS main USING (form)
WHERE score >= 0.5 OR (main.sentences > 0 AND score > 0)
