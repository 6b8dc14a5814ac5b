"""The read stage: users' bytes become points. docs/your-data.md has the rules.

What an input means is decided here, once, with no table library, so that a stream starts quickly:

====================================== =======================================================
``cells``                              a number, a unit or a time in one cell
``encodings``, ``delimiters``          bytes to text, and a line to cells
``json_rows``                          a JSON document to rows
``header``                             which rows are names, titles, totals or another table
``column_names``, ``sample``           what a column's name and first cells show
``roles``, ``time_roles``, ``keys``    which columns hold the values, the time and the series
``values``                             a series' decimal mark and unit
``dates``                              the form of its times, and the hour that comes twice
``steps``, ``silence``                 even steps of time; a series that stops
``counter``, ``suspects``              a total as a rate; values that are not what they seem
====================================== =======================================================

``stream`` applies this to one line at a time. ``file`` applies it to whole columns, and adds what
looking ahead allows. ``frame`` applies it to pandas' objects. Those two return a ``series``.
"""
