"""What surrounds every page: navigation, the workspace menu, saving and background jobs."""
