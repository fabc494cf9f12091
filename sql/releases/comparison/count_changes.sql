-- How the verdicts changed. A sentence that either run skipped says nothing about the parser.
SELECT count(*) AS shared,
       count(*) FILTER (WHERE baseline_outcome = %(parsed)s AND outcome <> %(parsed)s) AS newly_failing,
       count(*) FILTER (WHERE baseline_outcome = %(parsed)s AND outcome NOT IN (%(parsed)s, %(failed)s))
           AS newly_excluded,
       count(*) FILTER (WHERE baseline_outcome <> %(parsed)s AND outcome = %(parsed)s) AS newly_parsing,
       (SELECT count(*) FROM pairs WHERE outcome <> ALL (%(judged)s) AND baseline_outcome = ANY (%(judged)s))
           AS newly_skipped,
       (SELECT count(*) FROM unpaired_run) AS added,
       (SELECT count(*) FROM unpaired_baseline) AS removed
FROM pairs
WHERE outcome = ANY (%(judged)s) AND baseline_outcome = ANY (%(judged)s)
