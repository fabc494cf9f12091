-- The units that respelling made.
CREATE UNLOGGED TABLE vocabulary AS SELECT DISTINCT ON (id) id, text, folded FROM spellings
