"""Other people's readers, run in a child process and compared with what a file means."""
