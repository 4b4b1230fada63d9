"""From the numbers on a time axis to the months that they stand for."""
