-- In a work database, this stands in for the team's words.
DROP TABLE IF EXISTS used_words;
CREATE UNLOGGED TABLE used_words (id int, text text, folded text)
