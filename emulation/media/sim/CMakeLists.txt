rldp_library(rldp_sim HOT USES rldp_trial)
