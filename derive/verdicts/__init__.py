"""What each claim and question means, and the gate that gives the verdict on it.

Nothing outside this package can say `proved` or `refuted`. The gate states what has to be proved,
asks the prover or the solver for it, and accepts only a kernel theorem of that very statement.
Read `claims` for proof files, and `questions`, `quantities` and `gate` for models.
"""
