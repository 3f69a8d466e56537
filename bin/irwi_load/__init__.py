"""irwi-load. A reader for each format yields fixes, and the server makes trajectories of them."""
