"""Layout, wording and drawing that several outputs use."""
