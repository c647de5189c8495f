"""One module for each format. `registry.Format` documents what a module's `read` takes and returns."""
