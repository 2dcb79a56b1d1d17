"""What a model is, a reader for each format, and the gallery. This code is trusted."""
