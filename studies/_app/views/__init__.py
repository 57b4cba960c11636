"""The page, and how each part of a result is shown. All text is escaped here."""
