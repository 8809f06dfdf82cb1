import re
import subprocess

import pytest

from surveys.config.command_help import CommandLine
from tests.server import COMMAND, environment

OURS = ["serve", "backup", "demo", "estimate", "export", "import", "imports", "restore"]


def test_our_commands_come_first_with_a_line_each():
    ours, djangos = CommandLine(["fishtally"]).main_help_text().split("Django's commands")
    described = re.findall(r"^  (\w+) +[A-Z].+\.$", ours, re.MULTILINE)
    assert described[0] == "serve"
    assert set(described) >= set(OURS)
    assert {"migrate", "createsuperuser", "flush"} <= set(re.findall(r"\w+", djangos))


@pytest.mark.parametrize("name", [*OURS, "migrate"])
def test_a_commands_help_hides_the_generic_options(name):
    parser = CommandLine(["fishtally"]).fetch_command(name).create_parser("fishtally", name)
    generic = "--(version|verbosity|settings|pythonpath|traceback|(no|force)-color|skip-checks)|-v "
    assert "--help" in parser.format_help()
    assert not re.search(generic, parser.format_help())


def test_the_hidden_options_work():
    parser = CommandLine(["fishtally"]).fetch_command("demo").create_parser("fishtally", "demo")
    options = parser.parse_args(["-v", "0", "--traceback", "--skip-checks"])
    assert (options.verbosity, options.traceback, options.skip_checks) == (0, True, True)


def test_asking_for_help_makes_no_data_folder(tmp_path):
    variables = environment(tmp_path / "home")
    shown = subprocess.check_output([*COMMAND, "serve", "--help"], env=variables, text=True)
    assert "--port" in shown
    assert "--pythonpath" not in shown
    assert not (tmp_path / "home").exists()
