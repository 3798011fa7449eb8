"""The report formats of `check`. Each turns results into pieces of text, as they come.

With `--statistics` a format is also given the tally, which is complete once the results have ended.
"""
