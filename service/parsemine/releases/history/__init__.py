"""The builds of a parser on one corpus: their one order, and which earlier build each is compared with.

builds.py            What is known of each build, and whether it can stand for the grammar at its commit.
ancestry.py          Which builds descend from which, by the commits that their uploads listed.
order.py             Gives each build its place. Trends, faults, gauges and retention all sort by that.
lineage.py           Chooses a build's baseline, and lists the builds that lead to it.
sentence_sources.py  The run whose sentences a build may name by their ids.
"""
