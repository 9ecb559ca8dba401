"""The commands of `ktb`, a module each. Heavy imports wait until a command runs, so that all start quickly."""
