"""Lab files on their way into a product."""
