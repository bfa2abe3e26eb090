"""The no-wait line, with its judge, moves, searches, relaxations and proofs."""

from nwfs_lab.shops.line.shop import Line
