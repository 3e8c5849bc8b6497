# Compiled in, as its library's name changes with each release.
find_path(TOML_INCLUDE toml++/toml.h REQUIRED)

rldp_library(rldp_config USES rldp_client rldp_engine rldp_radio)
target_include_directories(rldp_config SYSTEM PRIVATE ${TOML_INCLUDE})
