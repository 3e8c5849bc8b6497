rldp_library(rldp_engine HOT USES rldp_reliable)
