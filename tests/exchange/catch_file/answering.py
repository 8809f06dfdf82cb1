"""Reading a file as its user would: with each option that a message suggests, until it is read."""

import re
import shlex
from argparse import ArgumentParser
from collections import Counter

from django.core.management import CommandError

from surveys.exchange.catch_file.read import BadFile, read_catch_file
from surveys.management.catch_file_arguments import add_file_arguments, read_named_file
from surveys.services.analysis.estimate_survey import estimate_survey, report_as_dict

OPTIONS = re.compile(r'(?: ?--(?:map|map-value|drop) "[^"]+"| ?--recapture-from \d[-\d]+)+')
MOST_STOPS = 4


def run(*arguments):
    parser = ArgumentParser()
    add_file_arguments(parser)
    return read_named_file(vars(parser.parse_args(list(map(str, arguments)))))


def suggested(message):
    """The first suggestion on each line."""
    found = filter(None, map(OPTIONS.search, message.splitlines()))
    return [word for options in found for word in shlex.split(options[0])]


def follow_messages(*arguments):
    """Return the file as it is read at last, and the messages on the way."""
    messages = []
    for _ in range(MOST_STOPS):
        try:
            return run(*arguments), messages
        except CommandError as error:
            messages.append(str(error))
        assert suggested(messages[-1]), messages
        arguments = *arguments, *suggested(messages[-1])
    raise AssertionError(messages)


def answer_questions(source, **options):
    """Take each question's first answer, as on the import page."""
    for _ in range(MOST_STOPS):
        try:
            return read_catch_file(source, **options)
        except BadFile as error:
            questions = error.preview.questions
            if not questions:
                raise
        for question in questions:
            answer = question.choices[0][0]
            if question.option == "mapping":
                answer = options.get("mapping", {}) | {question.heading: answer}
            elif question.option == "drop":
                answer = [*options.get("drop", ()), answer]
            options[question.option] = answer
    raise AssertionError(questions)


def counts(catch_file):
    """For each survey and species, a removal's passes, or else the unmarked and recaptured."""
    found = []
    for data in catch_file.surveys:
        for species in report_as_dict(estimate_survey(data))["species"]:
            ledger = [entry for stratum in species["strata"] for entry in stratum["ledger"]]
            sums = Counter()
            for entry in ledger:
                if data.design == "removal":
                    sums[entry["pass"]] += entry["unmarked"]
                else:
                    sums.update({1: entry["unmarked"], 2: entry["recaptured"]})
            found.append([sums[key] for key in sorted(sums)])
    return sorted(each for each in found if any(each))


def warnings(catch_file):
    return "\n".join(note for note in catch_file.notes if note.startswith("WARNING"))
