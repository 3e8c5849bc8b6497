rldp_library(rldp_measure USES rldp_air)
