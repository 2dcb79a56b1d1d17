"""The moves of the proof search. Each changes a goal by the kernel's rules, or proves it."""
