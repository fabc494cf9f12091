-- Filled by the worker, which folds case the same way on every server.
CREATE UNLOGGED TABLE lemmas (form text, text text, folded text)
