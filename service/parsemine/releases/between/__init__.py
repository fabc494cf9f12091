"""What broke and what was mended between two releases. It is worked out in the request, and takes no job.

The two builds' verdicts say which sentences changed. Faults and findings only give those their names.
"""
