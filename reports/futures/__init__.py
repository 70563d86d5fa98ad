"""One plan for many futures: its queues and estimates as text, files and a page."""
