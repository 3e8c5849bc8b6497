rldp_library(rldp_netns USES rldp_live)
