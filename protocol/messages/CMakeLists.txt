rldp_library(rldp_messages HOT USES rldp_wire)
