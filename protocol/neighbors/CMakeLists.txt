rldp_library(rldp_neighbors HOT USES rldp_link)
