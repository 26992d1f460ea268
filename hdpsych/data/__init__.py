"""Reading data files into one neutral table, and the checks on what they hold."""
