"""Bracketed trees and CoNLL-U."""
