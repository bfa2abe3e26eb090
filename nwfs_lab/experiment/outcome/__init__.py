"""What a finished sweep leaves: its results, the standing of each method, and the folder that holds them."""
