"""A study: its store, its journal of edits and the stages that derive every result."""
