# Lines of 16 MiB pass through it, in tests too.
rldp_library(rldp_api HOT USES rldp_files rldp_overview nlohmann_json::nlohmann_json)
