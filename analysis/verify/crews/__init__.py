"""When a member can do a job: hours, travel, what is past or promised, and every schedule that results."""
