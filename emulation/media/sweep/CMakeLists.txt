rldp_library(rldp_sweep USES rldp_media)
