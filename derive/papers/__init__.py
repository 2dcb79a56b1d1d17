"""`derive paper`: each paper is derived from its model, and compared with its proof file."""
