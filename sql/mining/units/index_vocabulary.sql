-- For the n-grams of a length that few have.
CREATE UNIQUE INDEX ON vocabulary (id)
