"""The stages of `read_data`: bytes, a table of cells, the role of each column, its values.

A message spells a way out as `option=`, which the command line turns into its flag.
"""
