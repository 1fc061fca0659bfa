"""Waking workers. What is to be done is on disk, so a call may come twice, and a lost one is made again."""
