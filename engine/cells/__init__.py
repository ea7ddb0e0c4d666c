"""Rain cells: models of how rain falls from hour to hour and from place to place."""
