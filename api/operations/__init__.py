"""What fairmend does with a scenario: the functions of Python, and the steps that the commands share."""
