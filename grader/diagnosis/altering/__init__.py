"""The tools that slips are written with: they alter an arm or an expression, many ways at once."""
