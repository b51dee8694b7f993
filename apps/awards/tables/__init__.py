"""The lists of auctions and their results, of one auction's bids, and of its duties."""
