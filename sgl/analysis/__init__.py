"""The same-month analysis. Labelled arrays in, labelled arrays out."""
