"""The moves of the proof search.

A move takes an `Attempt`. It rewrites the goal or adds a known fact, and returns whether it made
progress. `search.py` decides the order in which the moves are tried.

    rewriting      known values, conditionals, lemmas, derivatives and definitions
    sum_ranges     the range of one sum or product
    sum_matching   relations between several sums, and telescoping
    limits         limits at infinity
    comparisons    the last step, which proves the goal by algebra or arithmetic

Every change is justified by a theorem from the kernel. A mistake in a move can therefore lose a
proof, but cannot prove a false statement.
"""
