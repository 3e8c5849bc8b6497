find_package(Threads REQUIRED)

# The way of a run: a scenario is played on a medium, which gives results.
foreach(folder system scenario media results research commands)
  add_subdirectory(${folder})
endforeach()

add_executable(rldp-lab main.cpp)
rldp_source(rldp-lab)
target_link_libraries(rldp-lab PRIVATE rldp_commands rldp_model rldp_paper CLI11::CLI11)
target_compile_options(rldp-lab PRIVATE -O0)  # It runs once, and CLI11 takes long to optimize.
install(TARGETS rldp-lab COMPONENT lab)
