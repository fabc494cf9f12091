"""Gives the findings of a change their lines of the grammar, and makes findings of the lines themselves.

`regrouping.regroup` is its entry. It is a library like `explaining.findings`, whose result it corrects.
"""
