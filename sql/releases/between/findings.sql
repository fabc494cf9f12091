-- The findings of one change of a comparison, with their sentences' positions and their words' numbers.
SELECT run_id AS run, change, unit, key, content ->> 'label' AS label,
       (SELECT string_agg(int4send(position), '') FROM unnest(positions) AS position) AS positions,
       (SELECT string_agg(int4send(number), '') FROM unnest(word_numbers) AS number) AS word_numbers
FROM explanations JOIN findings ON explanation_id = explanations.id
WHERE comparison_id = %(comparison)s AND change = %(change)s AND unit = %(unit)s
ORDER BY rank
