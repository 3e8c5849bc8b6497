rldp_library(rldp_scenario HOT USES rldp_system)
add_subdirectory(formats)
