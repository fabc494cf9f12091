-- For each pair of sentences, whether more than half of their words are the same.
{% import "db/_macros.sql" as owner %}
SELECT string_agg(boolsend(2 * (SELECT count(*) FROM unnest(new.tokens) AS token WHERE token = ANY (old.tokens))
                           > greatest(cardinality(new.tokens), cardinality(old.tokens))), '' ORDER BY place) AS alike
FROM unnest(%(new)s::int[], %(old)s::int[]) WITH ORDINALITY AS pair (new_id, old_id, place),
     LATERAL (SELECT tokens FROM sentences WHERE {{ owner.team() }} AND id = new_id OFFSET 0) AS new,
     LATERAL (SELECT tokens FROM sentences WHERE {{ owner.team() }} AND id = old_id OFFSET 0) AS old
