"""Starting, watching and stopping the processes of an exchange. Importing this does not load Django."""
