rldp_library(rldp_rivals HOT USES rldp_engine)
