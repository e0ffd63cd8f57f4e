"""From stage totals to a stored verdict, and the page that shows it."""
