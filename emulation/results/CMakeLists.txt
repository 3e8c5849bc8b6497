rldp_library(rldp_results USES rldp_task)
add_subdirectory(report)
