-- The order of the atoms. It settles which of two rules comes first in a key, so it must not change.
SELECT string_agg(int8send(hashtextextended(atom, 0)), '') AS hashes FROM unnest(%(atoms)b::text[]) AS atom
