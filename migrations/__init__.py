"""Alembic migrations. `kinegrade migrate` and `kinegrade serve` apply them."""
