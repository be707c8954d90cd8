"""Background work. The database says what is to be done; a message on the broker only wakes a worker."""
