"""What solvers and simulations return."""
