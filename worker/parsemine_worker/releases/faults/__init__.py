"""Follows faults from build to build.

    following.py   One step, as arrays in and values out: from the faults of the build before to this one's.
    tracks.py      What is right and wrong in a run, for each kind of fault.
    memory.py      Which sentences were ever right on the base branch, and which keep timing out.
    inputs.py      Reads what that step needs from PostgreSQL.
    stored.py      Takes the step for a stored run, and for the later ones that it outdates.
    rows.py        Stores the result of a step.
    catching_up.py The job that takes the step for runs that no comparison's job took it for.

One rule holds after every build of the base branch: a sentence that fails, and that parsed in an earlier
build of it, belongs to exactly one open fault. Findings only say which.

A sentence goes by its id, which is the same in every run of a team while its tokens and tags are. To
`following.py`, a word with a wrong arc and an ungrammatical sentence that parses are failing sentences too.
"""
