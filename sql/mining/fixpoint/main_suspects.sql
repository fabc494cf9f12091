-- The main suspect of each failed sentence: the form of the occurrence with the highest S_ij.
CREATE UNLOGGED TABLE main_suspects_{{ shard }} AS
SELECT DISTINCT ON (position)
       position, form, best / nullif(sum(total) OVER (PARTITION BY position), 0) AS suspicion
FROM (SELECT position, place, total, (SELECT form || '{}'::int[] FROM precedence)[place] AS form,
             weight * highest AS best
      FROM links_{{ shard }},
           LATERAL (SELECT min(place) AS place, max(rate) AS highest, weight * sum(rate) AS total
                    FROM (SELECT (SELECT place || '{}'::int[] FROM precedence)[form] AS place,
                                 (SELECT rate || '{}'::float8[] FROM precedence)[form] AS rate
                          FROM (SELECT unnest(forms) AS form) AS each
                          OFFSET 0) AS occurrence) AS summed) AS candidate
ORDER BY position, best DESC, place
