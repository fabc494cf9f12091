-- The text of the n-grams. `folded` is never null here.
CREATE UNLOGGED TABLE grams (key bigint, length int, form text, folded text)
