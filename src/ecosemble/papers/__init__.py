"""All that only the papers' targets need. Nothing else in the library imports it."""
