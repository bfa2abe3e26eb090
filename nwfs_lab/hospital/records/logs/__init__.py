"""Reading a log of past cases, and making synthetic logs."""
