"""The methods: each turns an image into LED duties."""
