rldp_library(rldp_commands USES rldp_report rldp_sweep)
