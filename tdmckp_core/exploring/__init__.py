"""The arithmetic behind the Explore and States pages."""
