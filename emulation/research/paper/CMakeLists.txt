rldp_library(rldp_paper USES rldp_report rldp_sweep)
