rldp_library(rldp_model HOT USES rldp_report)
