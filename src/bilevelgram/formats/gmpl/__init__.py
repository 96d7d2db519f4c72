"""GMPL models, which GLPK translates in a child process."""
