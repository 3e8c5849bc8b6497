pkg_check_modules(TOML REQUIRED IMPORTED_TARGET tomlplusplus)

rldp_library(rldp_config USES rldp_client rldp_engine rldp_radio)
target_link_libraries(rldp_config PRIVATE PkgConfig::TOML)
