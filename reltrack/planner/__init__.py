"""What must still be tested."""
