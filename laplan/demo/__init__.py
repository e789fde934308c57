"""The training installation. Apart from the stations' km, its data is made up."""
