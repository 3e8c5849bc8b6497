rldp_library(rldp_files USES rldp_state)
