"""Follows faults from build to build.

    following.py   One step, as arrays in and values out: from the faults of the build before to this one's.
    tracks.py      What is right and wrong in a run, for each kind of fault.
    inputs.py      Reads what that step needs from PostgreSQL.
    stored.py      Takes the step for a stored run, and stores its result.
    catching_up.py The job that takes the step for runs that no comparison's job took it for.

A sentence goes by its id, which is the same in every run of a team while its tokens and tags are. To
`following.py`, a word with a wrong arc and an ungrammatical sentence that parses are failing sentences too.
"""
