"""Stochastic instances: SMPS, with its time and stoch files, and MibS's parameter file."""
