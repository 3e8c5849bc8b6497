rldp_library(rldp_reliable HOT USES rldp_algorithms)
