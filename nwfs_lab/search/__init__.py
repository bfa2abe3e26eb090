"""Compiled building blocks of the heuristics: moves -> bounds -> anytime -> proofs."""
