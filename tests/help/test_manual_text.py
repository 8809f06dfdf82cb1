"""Every link, anchor and command in docs/ and the README."""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from django.core.management import CommandError, get_commands
from django.urls import is_valid_path

from surveys.config.command_help import CommandLine
from surveys.help.manual import list_files, parse_markdown

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
MAKEFILE = (ROOT / "Makefile").read_text()
TARGETS = re.search(r"^\.PHONY:(.*)", MAKEFILE, re.MULTILINE)[1].split()
SHELLS = ("", "sh", "bash", "shell", "console", "bat", "powershell")
# At the start of a line, or after what can stand before a command.
COMMAND = re.compile(
    r"""(?:^\s*|^\$\ |[;|&(]\s*|\s-c\ ['"]|\bapp\ |with-postgres\ |\b[A-Z_]+=\S+\ )
    (?:\S*(?:bin/|Scripts\\))?(fishtally|make)\ (.*)""",
    re.VERBOSE,
)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def read_tokens(page):
    for token in parse_markdown(page.read_text(encoding="utf-8")):
        yield token
        yield from token.children or []


def list_anchors(page):
    return {token.attrs["id"] for token in read_tokens(page) if token.type == "heading_open"}


def list_links(page):
    for token in read_tokens(page):
        if token.type in ("link_open", "image"):
            yield token.attrs.get("href", token.attrs.get("src"))
        elif token.type.startswith("html"):
            yield from re.findall(r'(?:href|src)="([^"]*)"', token.content)


def find_target(page, link):
    path = unquote(urlsplit(link).path)
    return (page.parent / path).resolve() if path else page


def judge_link(page, link):
    parts, target = urlsplit(link), find_target(page, link)
    if parts.scheme:
        return None if parts.scheme in ("http", "https", "mailto") else "has an odd scheme"
    if parts.path.startswith("/"):
        return None if is_valid_path(parts.path) else "is no route"
    if not target.exists():
        return "is no file"
    if parts.fragment and unquote(parts.fragment) not in list_anchors(target):
        return "has no such anchor"
    within_manual = page.is_relative_to(DOCS) and target.is_relative_to(DOCS)
    if within_manual and target.relative_to(DOCS).as_posix() not in list_files():
        return "is not served under /help/"
    return None


def list_commands(page):
    """Each as its words, and whether it stands in a block, where it must be complete."""
    for token in read_tokens(page):
        in_block = token.type in ("fence", "code_block") and token.info.strip() in SHELLS
        if in_block or token.type == "code_inline":
            for rest in token.content.replace("\\\n", " ").splitlines():
                while found := COMMAND.search(rest):
                    yield [found[1], *split_arguments(found[2])], in_block
                    rest = found[2]


def split_arguments(text):
    words = shlex.shlex(text, posix=True, punctuation_chars=True)
    words.whitespace_split, words.escape, arguments = True, "", []
    try:
        while (word := words.get_token()) is not None and word[:1] not in set(";&|<>)"):
            arguments.append(word)
    except ValueError:  # The quote that closes `sh -c '...'`.
        arguments.append(words.token.split()[0])
    return arguments


def judge_command(words, complete):
    program, *arguments = words
    if program == "make":
        variables = dict(word.split("=", 1) for word in arguments if "=" in word)
        unknown = [word for word in arguments if "=" not in word and word not in TARGETS]
        unknown += [name for name in variables if f"$({name})" not in MAKEFILE]
        if "run" in arguments and not unknown:
            return judge_command(["fishtally", "serve", *variables.get("ARGS", "").split()], True)
        return f"the Makefile has no {unknown}" if unknown else None
    name, *options = arguments
    if name in ("help", "--help", "version", "--version", "COMMAND"):
        return None
    if name not in get_commands():
        return "there is no such command"
    parser = CommandLine([program]).fetch_command(name).create_parser(program, name)
    parser.allow_abbrev = False
    # A sentence may name a command or an option without all that it needs.
    known = re.findall(r"--[\w-]+", parser.format_help())
    unknown = [w for w in options if w.startswith("--") and w.partition("=")[0] not in known]
    if unknown:
        return f"it has no {unknown}"
    try:
        parser.parse_args(["1" if w in ("N", "NUMBER") else w for w in options if w != "--help"])
    except CommandError as error:
        is_short = re.search("are required|expected one argument", str(error))
        return None if is_short and (not complete or "--help" in options) else str(error)
    return None


@every_page
def test_every_link_and_anchor_leads_somewhere(page):
    assert {link: fault for link in list_links(page) if (fault := judge_link(page, link))} == {}


@every_page
def test_every_command_parses(page):
    judged = {" ".join(words): judge_command(words, whole) for words, whole in list_commands(page)}
    assert {command: fault for command, fault in judged.items() if fault} == {}


def test_the_manual_has_no_raw_html():
    """The site would not follow its links, and a browser hides a <word> in angle brackets."""
    tokens = [(page.name, token) for page in PAGES[1:] for token in read_tokens(page)]
    html = [(name, token.content) for name, token in tokens if token.type.startswith("html")]
    assert [each for each in html if not each[1].startswith(("<!--", "<br"))] == []


def test_every_page_can_be_reached_from_the_index():
    reached = [DOCS / "index.md"]
    for page in reached:
        targets = {find_target(page, link) for link in list_links(page)}
        reached += targets.intersection(PAGES[1:]).difference(reached)
    assert set(PAGES[1:]) - set(reached) == set()


@pytest.mark.parametrize(
    "text",
    [
        "[a](gone.md)",
        "[a](#gone)",
        "[a](/gone/)",
        "![a](gone.png)",
        '<img src="gone.png">',
        "`fishtally sevre`",
        "`fishtally estimate --formats csv`",
        "`fishtally serve --port eighty`",
        "`make tests`",
        '`make run ARGS="--prot 1"`',
        "```sh\nfishtally backup\n```",
        "```sh\nfishtally demo && fishtally demo \\\n  --gone\n```",
        "```bat\n.venv\\Scripts\\fishtally serve --gone\n```",
        "```sh\ndocker compose run app sh -c 'cat > a && fishtally restore a b' < c\n```",
    ],
)
def test_these_checks_find_a_fault(text, tmp_path):
    (page := tmp_path / "page.md").write_text(text)
    faults = [judge_link(page, link) for link in list_links(page)]
    faults += [judge_command(*command) for command in list_commands(page)]
    assert any(faults)
