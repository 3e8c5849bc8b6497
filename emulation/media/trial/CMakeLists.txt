rldp_library(rldp_trial HOT USES rldp_engine rldp_scenario)
