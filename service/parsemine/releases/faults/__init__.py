"""Faults: what a build broke, followed through later builds by its sentences until they parse again."""
