"""Do cyclones breed cyclones: a Hawkes process in space and time with functional marks (Lo Galbo et al.)."""
