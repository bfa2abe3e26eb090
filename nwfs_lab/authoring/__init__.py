"""Help for people who write plugins: a first file, and a check of the contract."""
