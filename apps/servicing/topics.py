"""What pages listen to for a note's changes."""

# It says only that some note's payments, notices or calls changed, not which.
NOTES = "notes"
