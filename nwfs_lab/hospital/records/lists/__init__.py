"""Reading the list of cases that is to be planned for one day, and an earlier plan of it."""
