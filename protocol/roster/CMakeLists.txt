rldp_library(rldp_roster HOT USES rldp_neighbors)
