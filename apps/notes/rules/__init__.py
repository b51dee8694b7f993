"""The one model of a note. Terms and market data go in, and nothing else does a note's arithmetic.

`terms` says what was issued. `periods` and `fixings` work from those and from what was published, `note` puts them
together into payments and accrued interest, and `pricing` goes between price and yield.
"""
