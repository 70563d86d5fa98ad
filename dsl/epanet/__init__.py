"""EPANET files, read by EPANET's own toolkit, for the checks, the importer and the hydraulic model."""
