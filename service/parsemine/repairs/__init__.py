"""Repairs of what mining finds: lexicon entries, treebank trees and agreement errors."""
