rldp_library(rldp_task USES rldp_formats rldp_rivals rldp_trial)
