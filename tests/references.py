"""The example events with their reference posteriors."""

import json
from functools import cache

import mtfit_rs as mt
from paths import EVENTS, REFERENCES

POSTERIORS = [
    json.loads(line) for line in (REFERENCES / "posteriors.jsonl").read_text().splitlines()
]


@cache
def event(name):
    return mt.read_events(EVENTS / f"{name.removesuffix('.csv')}.csv")[0]


@cache
def locations(name="krafla21-made.scatangle"):
    return name and mt.read_locations(EVENTS / name)


def label(row):
    return f"{row['event'][:-4]}{'+locations' if row['locations'] else ''}-{row['model']}"


def reference(name, model):
    return next(row for row in POSTERIORS if label(row) == f"{name}-{model}")


def invert(row, *arguments, **options):
    places = locations(row["locations"])
    return mt.invert(event(row["event"]), row["model"], *arguments, locations=places, **options)
