"""One file for a whole catalogue's mechanisms: a table, QuakeML, or lines for GMT.

`solution` reduces a posterior to its figures, each format's module spells them, and `sink` keeps
the file as a run goes.
"""
