-- The keys that patterns went by in a parser's latest findings of several patterns, oldest first.
SELECT pattern ->> 'key' AS pattern, key
FROM (SELECT explanations.id FROM explanations JOIN runs ON runs.id = run_id
      WHERE parser_id = %(parser)s ORDER BY explanations.id DESC LIMIT 1000) AS latest
JOIN findings ON explanation_id = latest.id,
     jsonb_array_elements(content -> 'patterns') AS pattern
WHERE jsonb_array_length(content -> 'patterns') > 1
ORDER BY latest.id, rank DESC
