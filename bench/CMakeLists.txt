find_package(benchmark REQUIRED)
pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)

add_executable(codec_bench codec_bench.cpp)
target_compile_options(codec_bench PRIVATE -O2)
target_link_libraries(codec_bench PRIVATE rldp_coding PkgConfig::ISAL benchmark::benchmark)

add_executable(bare_relay bare_relay.cpp)
rldp_source(bare_relay)
target_link_libraries(bare_relay PRIVATE rldp_wire)
