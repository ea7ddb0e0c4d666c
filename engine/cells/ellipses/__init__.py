"""The moving elliptical cells of Cox, Isham and Northrop, and their fit to radar by ABC."""
