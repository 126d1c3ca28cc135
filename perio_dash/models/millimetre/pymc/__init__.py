"""The PyMC engine, which shares no likelihood code with the compiled one."""
