# ns-3 is under the GPL, so it is linked into this one program alone. Debian's pkg-config and CMake
# files for it name paths and packages that are not there, hence the search by name.
rldp_library(rldp_ns3 HOT USES rldp_trial)
foreach(module core mobility network propagation wifi)
  find_library(NS3_${module} ns3-${module} REQUIRED)
  target_link_libraries(rldp_ns3 PRIVATE ${NS3_${module}})
endforeach()
set_target_properties(rldp_ns3 PROPERTIES UNITY_BUILD ON)

add_executable(rldp-lab-ns3 main.cpp)
rldp_source(rldp-lab-ns3)
target_link_libraries(rldp-lab-ns3 PRIVATE rldp_ns3 rldp_task)
install(TARGETS rldp-lab-ns3 COMPONENT ns3)
