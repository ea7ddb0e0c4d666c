"""Rain fields in motion: the player, the animated GIF and their colour scale."""
