# Lines of 16 MiB pass through it, in tests too.
rldp_library(rldp_api HOT USES rldp_files rldp_survey rldp_tunnel nlohmann_json::nlohmann_json)
