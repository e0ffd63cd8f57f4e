"""Programs, products, stages and outcomes: their rules, access check and write path."""
