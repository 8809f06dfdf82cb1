"""What `--help` shows: our commands before Django's, and a command's own options alone."""

from argparse import Action, HelpFormatter
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import Any

from django.core import management
from django.core.management.base import BaseCommand, DjangoHelpFormatter


class CommandLine(management.ManagementUtility):
    def main_help_text(self, commands_only: bool = False) -> str:
        if commands_only or self.settings_exception:
            return str(super().main_help_text(commands_only))
        apps = management.get_commands()
        # Our `flush` only mends Django's, and stays among those.
        djangos = management.find_commands(str(Path(management.__file__).parent))
        ours = [name for name, app in apps.items() if app == "surveys" and name not in djangos]
        ours.sort(key=lambda name: (name != "serve", name))
        width = max(map(len, ours))
        others = ", ".join(sorted(apps.keys() - ours))
        return "\n".join(
            [
                f"usage: {self.prog_name} COMMAND [options]\n",
                *(f"  {name:{width}}  {self._summarise(name)}" for name in ours),
                f"\n`{self.prog_name} COMMAND --help` lists a command's options.",
                "The running site has the manual, at /help/.",
                "\nDjango's commands work too:",
                fill(others, 79, initial_indent="  ", subsequent_indent="  "),
            ]
        )

    def _summarise(self, name: str) -> str:
        first_sentence = self.fetch_command(name).help.partition(". ")[0]
        return f"{first_sentence.removesuffix('.')}."

    def fetch_command(self, subcommand: str) -> BaseCommand:
        command = super().fetch_command(subcommand)
        create_parser = partial(command.create_parser, formatter_class=_OwnOptionsFormatter)
        command.create_parser = create_parser  # type: ignore[method-assign]
        return command


class _OwnOptionsFormatter(HelpFormatter):
    """Django's `suppressed_base_arguments` would leave --skip-checks showing."""

    def add_usage(self, usage: str | None, actions: Iterable[Action], *a: Any, **k: Any) -> None:
        super().add_usage(usage, _without_generic_options(actions), *a, **k)

    def add_arguments(self, actions: Iterable[Action]) -> None:
        super().add_arguments(_without_generic_options(actions))


def _without_generic_options(actions: Iterable[Action]) -> list[Action]:
    generic = DjangoHelpFormatter.show_last
    return [action for action in actions if generic.isdisjoint(action.option_strings)]
