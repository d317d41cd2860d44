"""Scripts that compile the tables and catalogues. Run each with `python -m tools.NAME`."""
