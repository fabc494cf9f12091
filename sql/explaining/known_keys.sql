-- The keys that patterns went by in a parser's latest findings of several patterns, oldest first.
-- A comparison with another parser is left out: its keys may have names that this one's readers must not see.
SELECT pattern ->> 'key' AS pattern, key
FROM (SELECT explanations.id FROM explanations JOIN runs ON runs.id = run_id
      WHERE parser_id = %(parser)s
        AND NOT EXISTS (SELECT FROM comparisons JOIN runs AS baseline ON baseline.id = comparisons.baseline_id
                        WHERE comparisons.id = comparison_id AND baseline.parser_id <> %(parser)s)
      ORDER BY explanations.id DESC LIMIT 1000) AS latest
JOIN findings ON explanation_id = latest.id,
     jsonb_array_elements(content -> 'patterns') AS pattern
WHERE jsonb_array_length(content -> 'patterns') > 1
ORDER BY latest.id, rank DESC
