find_package(ZLIB REQUIRED)

rldp_library(rldp_system USES rldp_client rldp_link fmt::fmt nlohmann_json::nlohmann_json)
target_link_libraries(rldp_system PRIVATE ZLIB::ZLIB)
