"""A product's test records, and what keeps failing."""
