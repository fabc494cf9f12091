"""Sentences, stored once per team as arrays of word ids."""
