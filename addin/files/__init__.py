"""The files that users hand us, and writing ours safely."""
