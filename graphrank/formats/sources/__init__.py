"""Open a source as text or bytes: files, standard input, archives and SNAP's catalogue."""
