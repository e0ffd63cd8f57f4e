"""The statistics of reltrack. Needs NumPy and SciPy only."""
