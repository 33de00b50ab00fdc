"""Running methods on users' images and video, and reporting on them."""
