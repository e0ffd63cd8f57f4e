"""An analysis in a folder of its own: the failures of a product, and of a pair of products."""
