"""The command line and the pytest plugin, which call the library and print its results."""
