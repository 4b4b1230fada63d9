"""Files in, labelled monthly fields out. Nothing here knows about models."""
