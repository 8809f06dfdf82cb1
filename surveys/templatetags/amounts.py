from django import template

from surveys.services.analysis.density import format_amount

register = template.Library()
register.filter("three_digits", format_amount)
