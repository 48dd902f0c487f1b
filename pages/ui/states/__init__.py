"""The parts of the States page."""
