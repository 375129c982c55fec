"""What is kept of jobs, in Redis and in the data folder."""
