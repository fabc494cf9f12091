"""The builds of a parser on one corpus: their one order, and which earlier build each is compared with.

builds.py            What is known of each build, and whether it can stand for the grammar at its commit.
ancestry.py          Which builds descend from which, by the commits that their uploads listed.
order.py             Gives each build its place. Trends, faults, gauges and retention all sort by that.
lineage.py           Lists the builds that came before a build.
baseline_choice.py   Chooses a build's baseline among those.
sentence_sources.py  The run whose sentences a build may name by their ids.

A team may keep years of builds, and most questions are about the last few. So every module here reads
builds only as it comes to them.
"""
