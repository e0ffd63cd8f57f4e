"""The power-law fit and the planned growth curve."""
