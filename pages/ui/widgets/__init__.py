"""Controls, charts and tables that any page can use."""
