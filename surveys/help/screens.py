"""Which page of the manual explains each screen."""

from django.http import HttpRequest

from surveys.help.manual import INDEX, build_url

# By the route's name: a file in docs/, and perhaps an anchor.
HELP_FOR_ROUTE = {
    "home": INDEX,
    "glossary": "methods.md",
    # Setting up
    "new-survey": "crews.md#set-up-a-survey",
    "setup": "crews.md#set-up-a-survey",
    "copy-survey": "crews.md#set-up-a-survey",
    "place": "density.md#density",
    "species": "crews.md#set-up-a-survey",
    "edit-species": "stock.md#standard-lengths-and-weights",
    # Entry
    "days": "crews.md#enter-a-day",
    "new-day": "crews.md#enter-a-day",
    "day": "crews.md#enter-a-day",
    "new-lift": "crews.md#enter-a-day",
    "lift": "crews.md#enter-a-day",
    "fish-details": "crews.md#enter-a-day",
    "ages": "stock.md#enter-ages",
    "new-loss": "crews.md#enter-a-day",
    "loss": "crews.md#enter-a-day",
    "delete-day": "crews.md#correct-a-mistake",
    "delete-lift": "crews.md#correct-a-mistake",
    "delete-loss": "crews.md#correct-a-mistake",
    "sheet": "crews.md#read-the-sheet",
    "field-sheet": "surveys.md#on-paper",
    "field": "field.md",
    "inbox": "field.md#sync",
    # Results
    "report": "report.md",
    "review": "review.md",
    "review-queue": "biologists.md#reviewing",
    "revisions": "biologists.md#what-an-approval-signs",
    "revision": "biologists.md#what-an-approval-signs",
    "difference": "biologists.md#reopening",
    "history": "biologists.md#history-and-undo",
    "change": "biologists.md#history-and-undo",
    "removed-surveys": "biologists.md#history-and-undo",
    "water": "waters.md#a-waters-page",
    "stream": "density.md#a-whole-stream",
    "habitats": "density.md#a-whole-stream",
    "habitat": "density.md#a-whole-stream",
    "calculator-index": "calculator.md",
    "calculator": "calculator.md",
    "save-calculation": "biologists.md#saved-calculations",
    "saved-calculation": "biologists.md#saved-calculations",
    # Data
    "data": "export.md",
    "export": "export.md",
    "import-template": "export.md#templates",
    "imports": "import-pages.md#in-the-browser",
    "import-preview": "import-pages.md#in-the-browser",
    "import": "import-pages.md#undo",
    "tokens": "api.md#tokens",
    "api:docs": "api.md",
    # Accounts
    "sign-in": "deployment.md#accounts",
    "first-account": "deployment.md#accounts",
    "change-password": "deployment.md#accounts",
    "forgotten-password": "deployment.md#accounts",
    "set-password": "deployment.md#accounts",
    "people": "deployment.md#accounts",
    "new-person": "deployment.md#accounts",
    "person": "deployment.md#accounts",
    "agency": "crews.md#set-up-a-survey",
}


def page_of_screen(route: str) -> str:
    return HELP_FOR_ROUTE[route].partition("#")[0]


def build_help_url(route: str) -> str:
    return build_url(HELP_FOR_ROUTE.get(route, INDEX))


def add_help_link(request: HttpRequest) -> dict[str, str]:
    """A context processor, for the link in every page's masthead."""
    match = request.resolver_match
    return {"help_link": build_help_url(match.view_name if match else "")}
