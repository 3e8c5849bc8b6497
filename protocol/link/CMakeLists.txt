rldp_library(rldp_link HOT USES rldp_wire)
