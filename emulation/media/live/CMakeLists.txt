rldp_library(rldp_live USES rldp_task Threads::Threads)
