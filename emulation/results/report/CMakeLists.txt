rldp_library(rldp_report USES rldp_results)
