"""The sheets, a module for each subject. `add(book)` puts a subject's sheets into the desk workbook."""
