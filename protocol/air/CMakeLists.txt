rldp_library(rldp_air HOT USES rldp_neighbors)
