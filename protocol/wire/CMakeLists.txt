rldp_library(rldp_wire HOT USES rldp_base PkgConfig::SODIUM)
