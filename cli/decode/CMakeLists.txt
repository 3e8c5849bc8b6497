rldp_library(rldp_decode USES rldp_cli)
target_link_libraries(rldp_decode PRIVATE PkgConfig::PCAP)
target_compile_options(rldp_decode PRIVATE -O0)  # JSON takes long to optimize.
