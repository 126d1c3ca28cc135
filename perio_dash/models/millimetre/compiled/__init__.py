"""The compiled engine: the log posterior with its gradient, and Hamiltonian Monte Carlo."""
