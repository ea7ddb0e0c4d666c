"""What each release promised to programs and to stored files. docs/development.md says how one is recorded."""
