"""The web server's process, the frame around the pages, and links."""
