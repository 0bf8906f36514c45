"""Lists of labels: a tour's stops, or one day's customers."""
