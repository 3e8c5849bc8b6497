pkg_check_modules(RADIO_NETLINK REQUIRED IMPORTED_TARGET libnl-genl-3.0 libnl-route-3.0)
find_package(fmt REQUIRED)

add_library(rldp_radio STATIC diagnosis.cpp holder.cpp join.cpp link.cpp membership.cpp network.cpp
                              nl80211.cpp replies.cpp state.cpp)
rldp_source(rldp_radio)
target_link_libraries(rldp_radio PRIVATE PkgConfig::RADIO_NETLINK PkgConfig::SODIUM fmt::fmt)
