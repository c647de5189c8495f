"""`graphrank serve`: the HTTP API, and the page that explores the datasets through it."""
