-- What expansion chose at each position of a failed sentence.
CREATE UNLOGGED TABLE choices (position int, shapes int[])
