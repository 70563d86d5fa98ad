"""`model capacity`: the fairest or the largest flows that capacities allow."""
