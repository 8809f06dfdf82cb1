"""Whether a crew can stop. docs/biologists/statistics/stopping-rule.md has the rule.

The device has it too, in static/js/field/{verdict,outlook}.js, and
tests/shared_rules/verdict.json holds the two to the same words.
"""
