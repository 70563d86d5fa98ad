"""The compiled search on the members' queues, which prices trips, hours and all the rules for a job."""
