"""From railML or RailJSON to the tables. Start reading at `conversion.py`.

Each format's reader fills a `graph.Graph`. `tracks` lays it out by line and km, and `rows` writes the tables.
"""
