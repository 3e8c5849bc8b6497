rldp_library(rldp_overview HOT USES rldp_state rldp_survey rldp_tunnel)
