from django import template

from reltrack.exports.table import Table
from reltrack.exports.tables import TABLES

register = template.Library()


@register.simple_tag
def export_tables() -> list[Table]:
    return TABLES
