"""What a record measures, and whether its values are possible for that. Every reader is checked here.

`negative` and `running_totals` look at the samples, since a monthly mean would hide what they look for.
`check.check_quantity` looks at the monthly values.
"""
