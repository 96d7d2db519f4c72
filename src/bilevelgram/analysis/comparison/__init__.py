"""The steps of `diff`: a normal form, a pairing of the columns, and the comparison itself."""
