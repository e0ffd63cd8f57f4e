"""Every export, as the analyses declare them. Each gets its routes, its place in the schema and its buttons."""

from reltrack.exports.table import Table

TABLES: list[Table] = []
