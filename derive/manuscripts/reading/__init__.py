"""From syntax trees to terms: what each name means at each place in a manuscript.

`manuscript` goes through the whole document once. It parses each calculation (`passages`), applies
the `derive:` comments (`comments`), records the definitions (`assignments`, `history`) and lists
the steps that need a verdict.

`candidate_reader` then prepares one step at a time. It builds the terms of both sides (`to_terms`,
`name_lookup`, `symbols`) in each way that the notation can be read, and returns them as a
`Candidate` (`candidates`) for the judge.
"""
