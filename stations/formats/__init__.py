"""From files to sheets of cells. Nothing here knows what a cell means."""
