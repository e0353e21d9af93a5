"""Reading, writing, listing and locking files, whatever they hold."""
