"""Ties the findings of a comparison to the changed lines of the grammar.

`explaining.findings` groups sentences by statistics, without seeing the diff. This package corrects that
result: it gives each finding the lines that probably caused it, and makes new findings of the lines
themselves. It is a library too, and `regrouping.regroup` is its entry point.
"""
