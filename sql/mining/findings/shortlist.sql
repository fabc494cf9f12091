-- The candidates to find in every case. One is looked for by its rarer atom, the anchor, and its
-- partner, if it has one, must stand `shift` tokens after that.
CREATE UNLOGGED TABLE wanted AS
SELECT number::int - 1 AS number, anchor, partner, partner_layer, shift
FROM unnest(%(anchors)s::bigint[], %(partners)s::bigint[], %(layers)s::text[], %(shifts)s::int[])
     WITH ORDINALITY AS given (anchor, partner, partner_layer, shift, number)
