"""The same models in PyMC, sharing no likelihood code with the compiled engine."""
