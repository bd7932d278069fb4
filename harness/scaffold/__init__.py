"""Starting points for users' own algorithms, problems and cases."""
