"""Whether a survey met its methods' assumptions. docs/biologists/checks.md has the tests."""

from surveys.services.analysis.assumptions.result import Check, Finding
from surveys.services.analysis.assumptions.run import run_checks

__all__ = ["Check", "Finding", "run_checks"]
