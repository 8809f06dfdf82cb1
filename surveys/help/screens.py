"""Which page of the manual explains each screen."""

from django.http import HttpRequest

from surveys.help.manual import INDEX, build_url

# By the route's name: a file in docs/, and perhaps an anchor.
HELP_FOR_ROUTE = {
    "home": INDEX,
    "glossary": "biologists/statistics/methods.md",
    # Setting up
    "new-survey": "crews/setup-and-sheet.md#set-up-a-survey",
    "setup": "crews/setup-and-sheet.md#set-up-a-survey",
    "copy-survey": "crews/setup-and-sheet.md#set-up-a-survey",
    "place": "biologists/statistics/density.md#density",
    "species": "crews/setup-and-sheet.md#set-up-a-survey",
    "edit-species": "biologists/stock.md#standard-lengths-and-weights",
    # Entry
    "days": "crews/setup-and-sheet.md#enter-a-day",
    "new-day": "crews/setup-and-sheet.md#enter-a-day",
    "day": "crews/setup-and-sheet.md#enter-a-day",
    "new-lift": "crews/setup-and-sheet.md#enter-a-day",
    "lift": "crews/setup-and-sheet.md#enter-a-day",
    "fish-details": "crews/setup-and-sheet.md#enter-a-day",
    "ages": "biologists/stock.md#enter-ages",
    "new-loss": "crews/setup-and-sheet.md#enter-a-day",
    "loss": "crews/setup-and-sheet.md#enter-a-day",
    "delete-day": "crews/setup-and-sheet.md#correct-a-mistake",
    "delete-lift": "crews/setup-and-sheet.md#correct-a-mistake",
    "delete-loss": "crews/setup-and-sheet.md#correct-a-mistake",
    "sheet": "crews/setup-and-sheet.md#read-the-sheet",
    "field-sheet": "crews/setup-and-sheet.md#enter-a-day",
    "field": "crews/field-entry.md",
    "inbox": "crews/field-entry.md#sync",
    # Results
    "report": "biologists/report.md",
    "review": "biologists/choices.md",
    "review-queue": "biologists/approval.md#reviewing",
    "revisions": "biologists/approval.md#what-an-approval-signs",
    "revision": "biologists/approval.md#what-an-approval-signs",
    "difference": "biologists/approval.md#reopening",
    "history": "biologists/approval.md#history-and-undo",
    "change": "biologists/approval.md#history-and-undo",
    "removed-surveys": "biologists/approval.md#history-and-undo",
    "water": "biologists/waters.md#a-waters-page",
    "stream": "biologists/statistics/density.md#a-whole-stream",
    "habitats": "biologists/statistics/density.md#a-whole-stream",
    "habitat": "biologists/statistics/density.md#a-whole-stream",
    "calculator-index": "biologists/calculator.md",
    "calculator": "biologists/calculator.md",
    "save-calculation": "biologists/approval.md#saved-calculations",
    "saved-calculation": "biologists/approval.md#saved-calculations",
    # Data
    "data": "data/export.md",
    "export": "data/export.md",
    "import-template": "data/export.md#templates",
    "imports": "data/importing.md#in-the-browser",
    "import-preview": "data/importing.md#in-the-browser",
    "import": "data/importing.md#undo",
    "tokens": "data/api.md#tokens",
    "api:docs": "data/api.md",
    # Accounts
    "sign-in": "operators/deployment.md#accounts",
    "first-account": "operators/deployment.md#accounts",
    "change-password": "operators/deployment.md#accounts",
    "forgotten-password": "operators/deployment.md#accounts",
    "set-password": "operators/deployment.md#accounts",
    "people": "operators/deployment.md#accounts",
    "new-person": "operators/deployment.md#accounts",
    "person": "operators/deployment.md#accounts",
    "agency": "crews/setup-and-sheet.md#set-up-a-survey",
}


def page_of_screen(route: str) -> str:
    return HELP_FOR_ROUTE[route].partition("#")[0]


def build_help_url(route: str) -> str:
    return build_url(HELP_FOR_ROUTE.get(route, INDEX))


def add_help_link(request: HttpRequest) -> dict[str, str]:
    """A context processor, for the link in every page's masthead."""
    match = request.resolver_match
    return {"help_link": build_help_url(match.view_name if match else "")}
