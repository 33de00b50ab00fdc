"""`ldnet view`: a page in the browser on which to tune a panel and its methods by eye."""
