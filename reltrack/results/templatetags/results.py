from django import template

from reltrack.exports.tables import TABLES
from reltrack.results.analyses import ANALYSES

register = template.Library()
register.simple_tag(lambda: ANALYSES, name="analyses")
register.simple_tag(lambda: TABLES, name="export_tables")
