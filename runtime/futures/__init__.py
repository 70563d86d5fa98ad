"""One plan for many futures: queues that are chosen on some draws of the damage, and tried on others."""
