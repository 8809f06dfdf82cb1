"""What the services need from SQLite and PostgreSQL beyond the ORM."""
