from django import template

from reltrack import formatting

register = template.Library()

register.filter(formatting.stage_size)


@register.filter
def share(value: float) -> str:
    return formatting.rounded(value, as_percent=True)


@register.filter
def at_least(value: float) -> str:
    return formatting.of_any_size(value, formatting.DOWN)
