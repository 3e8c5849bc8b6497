pkg_check_modules(NETLINK REQUIRED IMPORTED_TARGET GLOBAL libnl-genl-3.0 libnl-route-3.0)

rldp_library(rldp_radio USES PkgConfig::NETLINK PkgConfig::SODIUM fmt::fmt)
