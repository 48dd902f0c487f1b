"""What happens if the inputs are other than typed."""
