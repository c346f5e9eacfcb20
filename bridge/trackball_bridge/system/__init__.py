"""What `trackball setup` puts on the machine."""
