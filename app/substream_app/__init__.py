"""The service: routes, the data folder, the queue, and the commands that run them."""
