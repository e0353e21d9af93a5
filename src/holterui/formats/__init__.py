"""Readers and writers of recordings, pH traces and diaries."""
