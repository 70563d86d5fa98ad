"""The scenario language: text to a checked, frozen IR, and back.

`load` takes text through `syntax`, `resolve` and `validate`, and `writer` goes the other way. Each of them
learns the language's options and settings from the table in `fields`.
"""
