"""From constraints to multipliers: presolve, starting values, the dual and its solvers."""
