find_package(Boost 1.74 CONFIG REQUIRED GLOBAL)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET GLOBAL libsodium)

add_subdirectory(coding)

add_library(rldp_engine STATIC
  base/ids.cpp base/random.cpp
  wire/body.cpp wire/header.cpp wire/packet.cpp
  link/fragments.cpp link/key.cpp link/link.cpp link/seal.cpp
  neighbors/hello_timer.cpp neighbors/neighbor.cpp neighbors/neighborhood.cpp neighbors/pruning.cpp
  neighbors/two_hop_view.cpp
  messages/assembly.cpp messages/inbox.cpp messages/ledger.cpp messages/outbox.cpp
  messages/sequence_set.cpp
  algorithms/generations.cpp algorithms/modes.cpp algorithms/paper.cpp algorithms/uncoded.cpp
  reliable/coverage.cpp reliable/digest.cpp reliable/equations.cpp reliable/errands.cpp
  reliable/pace.cpp reliable/receiver.cpp reliable/relays.cpp reliable/reliable.cpp reliable/repairs.cpp
  reliable/requests.cpp reliable/store.cpp
  engine/engine.cpp engine/neighbor_reports.cpp)
rldp_source(rldp_engine)
target_compile_options(rldp_engine PRIVATE -O2)
target_link_libraries(rldp_engine PUBLIC rldp_coding Boost::headers PkgConfig::SODIUM)
# Its files share most of their headers, so it compiles several times faster in few units.
set_target_properties(rldp_engine PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 23)
