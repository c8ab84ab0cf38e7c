"""Networks' catalogues: picks, with the side files that turn them into observations.

Each format (`hash_phase`, `pick_table`, `quakeml`) yields `picks.PickedEvent`s. `assemble` joins
them with the side files, finds their rays, and builds the `Event`s.
"""
