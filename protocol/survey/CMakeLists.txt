rldp_library(rldp_survey USES rldp_engine)
