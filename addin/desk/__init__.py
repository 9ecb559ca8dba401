"""The desk's own issues, baskets and holidays: where they are kept, and how they are checked and stored."""
