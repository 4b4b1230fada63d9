"""From a target's keys to its values on (month, site)."""
