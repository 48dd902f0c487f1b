"""What a browser tab holds: its workspace, where that is saved, and whose it is."""
