rldp_library(rldp_formats USES rldp_scenario)
