"""What custody's pages listen to. It says only that something moved, not whose."""

LEDGER = "ledger"
