"""The market's own terms, from terms.toml. Proposals and checks use them; applying a layout never does."""
