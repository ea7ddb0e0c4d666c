"""Return levels: how much rain the wettest days of a year can bring, at any place among the gauges."""
