"""What all pages share: charts, forms, number formats and static files."""
