"""What an analysis is, and the one way in which its stored results are kept up to date."""
