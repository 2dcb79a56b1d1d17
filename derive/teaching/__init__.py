"""For a class: exercises, and the marking of answers against a model."""
