rldp_library(rldp_links USES rldp_os)
