"""What the fields say of each link, source and demand."""
