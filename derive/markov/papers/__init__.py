"""The papers: each derived from its model, and compared with its proof file."""
