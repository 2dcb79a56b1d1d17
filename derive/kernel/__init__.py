"""The trusted core: terms, and the only rules that make a `Theorem` or a `Refutation`.

Read it in this order: `terms`, `theorem`, `domain`, `logic`, then the rules of each subject.
It imports nothing else of derive, and it never searches: a rule states what it needs as
hypotheses of the theorem it returns, and the prover has to discharge them.
"""
