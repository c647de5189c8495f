"""From a source to its text or bytes: files, standard input, archives and SNAP's catalogue."""
