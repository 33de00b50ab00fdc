"""`ssc`: Sorted Sector Covering (Schmidt 2022, 3.5.1 and chapters 5 and 6)."""
