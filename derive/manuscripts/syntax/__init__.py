"""From the text of a manuscript to its calculations, and from each side to a syntax tree.

A *calculation* is a sequence of *sides* joined by relation signs, such as `a = b = c`. A *step* is
two neighbouring sides with the sign between them. The text passes through these modules in order:

    tokens, markdown   split the file into TeX tokens
    macros             expand the document's macros and read its included files
    document           find the formulas, and keep the prose around each
    typography         remove the commands that only affect the appearance
    calculations       cut the formulas into calculations
    parser, words      parse each side into a tree of `nodes`

No name has a meaning yet. That is decided in `derive.manuscripts.reading`.
"""
