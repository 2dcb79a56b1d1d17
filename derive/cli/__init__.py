"""The command line and the pytest plugin: arguments in, a library call, a report out."""
