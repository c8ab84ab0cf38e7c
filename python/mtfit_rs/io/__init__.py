"""Reading and writing files. Each format is one module, listed in `registry`."""
