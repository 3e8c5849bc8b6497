rldp_library(rldp_tunnel USES rldp_links)
