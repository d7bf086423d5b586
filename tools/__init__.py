"""Tools that maintain the book. Run each from the repository's root: python -m tools.NAME."""
