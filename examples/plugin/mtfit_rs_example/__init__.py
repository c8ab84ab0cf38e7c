"""Plug-ins for mtfit-rs. pyproject.toml says which entry point each function serves."""
