from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from surveys.exchange.demo.load import load_demo, remove_demo
from surveys.services.db.transactions import prepare_database


class Command(BaseCommand):
    help = "Add the demo surveys, published. Nothing that is stored already is changed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--remove", action="store_true", help="remove those that are unedited")

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_database()
        if options.get("remove"):
            lines = [
                f"Kept {title}. {why}" if why else f"Removed {title}"
                for title, why in remove_demo()
            ]
            self.stdout.write("\n".join(lines) or "There are no demo surveys.")
            return
        added = load_demo()
        for survey in added:
            self.stdout.write(f"Added {survey}")
        if not added:
            self.stdout.write("The demo surveys are there already.")
