from django import template

from surveys.services.analysis.density import figure

register = template.Library()
register.filter("three_digits", figure)
