rldp_library(rldp_engine HOT USES rldp_air rldp_stores rldp_measure rldp_reliable rldp_roster)
