"""CPLEX's files beside LP and MPS: NET, BAS, ORD, PRM, FLT, SOL and MST."""
