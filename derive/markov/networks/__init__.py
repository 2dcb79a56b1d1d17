"""Networks of subsystems, whose failures pass on along links."""
