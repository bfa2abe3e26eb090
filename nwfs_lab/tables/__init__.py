"""Tables as people save them (CSV, TSV, xlsx), read and written in one place."""
