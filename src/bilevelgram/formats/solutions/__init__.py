"""Solution files: BOBILib's JSON and `name value` lines, and telling them from CPLEX's XML."""
