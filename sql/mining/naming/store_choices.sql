-- Publish expansion's choices.
INSERT INTO expansions (analysis, position, shapes) SELECT %(analysis)s, position, shapes FROM choices
