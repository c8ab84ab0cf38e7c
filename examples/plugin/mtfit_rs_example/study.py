"""An option. Even `--help` loads this module, so it imports nothing slow."""

from pathlib import Path


def defaults():
    return {"study": ""}, {"study": [str]}


def options(group, argparse, defaults):
    group.add_argument("--study", default=defaults["study"], help="write into studies/STUDY")
    return group, check


def check(parser, options, defaults):
    if options["study"] and options["path"]:
        parser.error("choose one of --study and --output-dir")
    return options, []


def choose_folder(**kwargs):
    if kwargs["study"]:
        kwargs["path"] = Path("studies", kwargs["study"])
    return kwargs
