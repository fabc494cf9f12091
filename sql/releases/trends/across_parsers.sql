-- Section 4.4: the harmonic mean of a form's scores S_f * ln|O_f| over the runs that saw it.
-- A fault of one parser has a mean near zero, so those alone are ranked by their highest score.
{% import "mining/suspects/_macros.sql" as suspect %}
WITH merged AS (
    SELECT candidate.form, max(score) AS highest,
           CASE WHEN min(score) > 0 THEN count(score) / sum(1 / nullif(score, 0)) ELSE 0 END AS score,
           CASE WHEN count(rank) > 1 THEN 'shared'
                WHEN count(*) FILTER (WHERE occurrences > %(occurrences_above)s) > 1 THEN 'specific'
                ELSE 'unknown' END AS kind,
           array_agg(score ORDER BY place) AS scores, array_agg(suspicion ORDER BY place) AS suspicions,
           array_agg(rank ORDER BY place) AS ranks, array_agg(occurrences ORDER BY place) AS counts
    FROM (SELECT DISTINCT form FROM suspects
          WHERE analysis = ANY (%(analyses)s) AND balanced_rank IS NOT NULL) AS candidate
    CROSS JOIN unnest(%(analyses)s::int[]) WITH ORDINALITY AS compared (number, place)
    LEFT JOIN LATERAL (SELECT {{ suspect.score("balanced") }} AS score, suspicion, occurrences,
                              balanced_rank AS rank
                       FROM {{ suspect.found("number", "candidate.form") }} AS named
                       LIMIT 1) AS found ON true
    GROUP BY candidate.form)
SELECT *, row_number() OVER (
           ORDER BY CASE WHEN %(kind)s = 'specific' THEN highest ELSE score END DESC, form COLLATE "C"
       ) AS rank
FROM merged
WHERE kind = coalesce(%(kind)s, kind)
ORDER BY rank
OFFSET %(after)s LIMIT %(limit)s
