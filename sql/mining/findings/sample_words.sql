-- The sample's words, without their case.
SELECT word, name FROM meanings WHERE kind = 'any_case'
