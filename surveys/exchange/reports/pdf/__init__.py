"""Reports as a PDF. Importing this loads ReportLab, so import it where it is used."""

from surveys.exchange.reports.pdf.pages import write_pdf

__all__ = ["write_pdf"]
