"""Pages, plots and pictures, for every command that draws."""
