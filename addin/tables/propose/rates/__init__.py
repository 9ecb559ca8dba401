"""Proposing a layout for a market or a history. `proposal` takes these steps for each page.

1. Where are its tables? `lists` finds lists of instruments by their headings. The rest is found by the kinds of its
   cells: `panels` by the columns of dates, the `runs` of figures in each with their headings, and their `columns`.
   `blocks` writes all that as a layout's blocks.
2. What is each series? The page is cut by those blocks, and `meanings` runs `naming` and `levels` on it.
3. What must a person see? `questions` asks what is still open, and `assumptions` words the one warning.
"""
