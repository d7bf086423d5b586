"""Simulation and brute force: checks on the solvers, which import nothing from them."""
