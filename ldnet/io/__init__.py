"""Readers and writers of users' files: images, video, luminance maps and tables."""
