-- The sample's sentences, each once.
SELECT id, tokens FROM sample WHERE role <> 'old'
