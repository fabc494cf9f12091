-- Where the sentences whose verdicts a comparison has as changed stand in its run, by the change.
SELECT change, string_agg(int4send(position), '') AS positions
FROM changed_sentences WHERE comparison_id = %(comparison)s AND change <> 'changed-analysis'
GROUP BY change
