"""The part of the page that a reader explores. Its words and its numbers are made here, and its script shows them."""
