"""Signal averaging and the His potential."""
