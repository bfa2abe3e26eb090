"""A sweep: config -> plan -> execute -> store -> score -> track."""
