-- One shard of a change's failures with their lengths, and the messages that quote no token.
{% import "mining/findings/_macros.sql" as m %}
SELECT coalesce(array_agg(cases.id), '{}') AS ids, coalesce(array_agg(cardinality(tokens)), '{}') AS lengths,
       coalesce(array_agg(sentence_id), '{}') AS sentences,
       coalesce(array_agg(cases.id) FILTER (WHERE message IS NOT NULL), '{}') AS message_ids,
       coalesce(array_agg(message) FILTER (WHERE message IS NOT NULL), '{}') AS messages
FROM (SELECT * FROM cases_{{ shard }} WHERE role = '{{ change }}') AS cases,
     {{ m.sentence() }}
