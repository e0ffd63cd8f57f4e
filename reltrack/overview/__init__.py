"""A product's first page: its status, the main cause and the next step."""
