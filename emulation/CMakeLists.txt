# Scenarios, the measure and the simulator: all that a protocol test needs, with no heavy header.
add_library(rldp_sim STATIC
  measure/run_result.cpp measure/trial.cpp
  scenario/motion.cpp scenario/network.cpp scenario/parameters.cpp scenario/scenario.cpp
  scenario/traffic.cpp sim/sim_medium.cpp sim/simulator.cpp)
rldp_source(rldp_sim)
target_compile_options(rldp_sim PRIVATE -O2)
target_link_libraries(rldp_sim PUBLIC rldp_engine)

add_library(rldp_lab_algorithms STATIC media/algorithms.cpp)
rldp_source(rldp_lab_algorithms)
target_link_libraries(rldp_lab_algorithms PUBLIC rldp_rivals)
add_subdirectory(rivals)

if(RLDP_NS3)
  add_subdirectory(ns3)
endif()

find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(CLI11 REQUIRED)

# Scenario files, other programs' files, and the tasks and records that pass between processes.
add_library(rldp_lab_formats STATIC
  formats/bonnmotion_file.cpp formats/files.cpp formats/graph_file.cpp formats/json_node.cpp
  formats/ns2_file.cpp formats/scenario_file.cpp formats/scenario_reader.cpp
  formats/scenario_writer.cpp formats/text.cpp hosts/host_list.cpp media/task.cpp)
rldp_source(rldp_lab_formats)
target_link_libraries(rldp_lab_formats PUBLIC rldp_sim PRIVATE ZLIB::ZLIB nlohmann_json::nlohmann_json)

# The media, sweeps, results and reports.
add_library(rldp_lab STATIC
  commands/calibrate.cpp commands/demo.cpp commands/hold.cpp commands/inspect.cpp commands/job.cpp
  commands/list.cpp commands/merge.cpp commands/present.cpp commands/run.cpp
  hosts/agent.cpp hosts/hosts_medium.cpp hosts/line_channel.cpp hosts/remote_host.cpp
  live/crew.cpp live/station.cpp media/media.cpp
  netns/capture.cpp netns/link_filter.cpp netns/namespaces.cpp netns/netns_medium.cpp
  netns/testbed.cpp
  report/map.cpp report/page.cpp report/plot.cpp report/report.cpp report/write_up.cpp
  results/results_json.cpp results/row_tables.cpp results/summary.cpp results/table.cpp
  sweep/run_folder.cpp sweep/sweep.cpp system/fingerprint.cpp system/process.cpp)
rldp_source(rldp_lab)
target_link_libraries(rldp_lab
  PUBLIC rldp_lab_formats rldp_lab_algorithms rldp_client fmt::fmt Threads::Threads)

add_subdirectory(model)
add_subdirectory(paper)

add_executable(rldp-lab main.cpp)
rldp_source(rldp-lab)
target_link_libraries(rldp-lab PRIVATE rldp_lab_model rldp_lab_paper CLI11::CLI11)
rldp_precompile(rldp-lab <CLI/CLI.hpp>)
install(TARGETS rldp-lab COMPONENT lab)
