rldp_library(rldp_hosts USES rldp_live)
