"""A front as the Explore page shows it."""
